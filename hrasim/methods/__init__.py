"""The HRA methods, a folder for each. Its `formulas.py` reads like its paper, and runs on numbers.

cream_basic      Lee et al., equations 1 to 7; Xi et al.'s basic HEP
cream_extended   Lee et al., equations 7 and 8, and Hollnagel's weighting factors;
                 in `dematel.py`, Xi et al., equations 16 to 19
cream_fuzzy_bn   Lee et al., equations 16 to 19
heart            HEART and SOHRA; in `ahp.py`, the fuzzy AHP of Uflaz et al.
slim             SLIM
spar_h           SPAR-H

`cream` holds what the CREAM methods share, and `pooling.py` Xi et al.'s equations 2 to 12. `therp.py`
has dependence between steps. `base` says what a method must provide.
"""
