"""The works that methods follow."""

LEE = (
    "Lee, Kim, Koo and Kwon (2024). Human reliability analysis for fishing vessels in Korea "
    "using CREAM. Sustainability 16, 3780."
)
MONTEWKA = (
    "Montewka, Wróbel, Hemperek, Nozdrzykowski and Mąka. On evaluation of ship-ship accident "
    "probability novel decision support tool. It prints the tables of He et al. (2008)."
)
RASHED = "Rashed and Helal. Prediction of the potential human errors probability of critical safety tasks."
UFLAZ = (
    "Uflaz et al. An extended human reliability analysing under fuzzy logic environment for ship "
    "navigation. Australian Journal of Maritime & Ocean Affairs."
)
XI = (
    "Xi et al., on CREAM with evidential reasoning and DEMATEL, believed to be Ocean Engineering "
    "(2017). It prints the tables of Hollnagel (1998)."
)
SPAR_H = (
    "Gertman et al. (2005). The SPAR-H human reliability analysis method, NUREG/CR-6883. Its "
    "values are taken second-hand."
)
