"""The works that methods follow."""

LEE = (
    "Lee, Kim, Koo and Kwon (2024). Human reliability analysis for fishing vessels in Korea "
    "using CREAM. Sustainability 16, 3780."
)
MONTEWKA = (
    "Montewka, Wróbel, Hemperek, Nozdrzykowski and Mąka. On evaluation of ship-ship accident "
    "probability novel decision support tool."
)
RASHED = "Rashed and Helal. Prediction of the potential human errors probability of critical safety tasks."
UFLAZ = (
    "Uflaz et al. An extended human reliability analysing under fuzzy logic environment for ship "
    "navigation. Australian Journal of Maritime & Ocean Affairs."
)
XI = (
    "Xi, Yang, Fang, Chen and Wang (2017). A new hybrid approach to human error probability "
    "quantification: applications in maritime operations. Ocean Engineering 138, 45–54. These details "
    "are as another paper cites them."
)
HOLLNAGEL = (
    "Hollnagel (1998). Cognitive Reliability and Error Analysis Method (CREAM). Elsevier. Its tables "
    "are taken second-hand."
)
HE = (
    "He, Wang, Shen and Huang (2008). A simplified CREAM prospective quantification process and its "
    "application. Reliability Engineering and System Safety 93, 298–306. Its tables are taken second-hand."
)
WILLIAMS = (
    "Williams (1988). A data-based method for assessing and reducing human error to improve operational "
    "performance. IEEE Fourth Conference on Human Factors and Power Plants. Its values are taken second-hand."
)
THERP = (
    "Swain and Guttmann (1983). Handbook of Human Reliability Analysis with Emphasis on Nuclear Power "
    "Plant Applications, NUREG/CR-1278. Its values are taken second-hand."
)
AHN = (
    "Ahn and Kurt (2020). Application of a CREAM based framework to assess human reliability in emergency "
    "response to engine room fires on ships. Ocean Engineering 216, 108078."
)
PERDURA = (
    "Perdura, an open tool for reliability analysis, which holds Hollnagel's weighting factors."
)
ONISAWA = (
    "Onisawa (1988). An approach to human reliability in man-machine systems using error possibility. "
    "Fuzzy Sets and Systems 27, 87–103. Its formula is taken second-hand."
)
HSU = (
    "Hsu and Chen (1996). Aggregation of fuzzy opinions under group decision making. Fuzzy Sets and "
    "Systems 79, 279–285. Its formulas are taken second-hand."
)
KIRWAN = (
    "Kirwan, Kennedy, Taylor-Adams and Lambert (1997). The validation of three human reliability "
    "quantification techniques, THERP, HEART and JHEDI: part II, results of validation exercise. Applied "
    "Ergonomics 28, 17–25. Its figure is taken second-hand, from its abstract."
)
RAUZY = (
    "Rauzy (1993). New algorithms for fault trees analysis. Reliability Engineering and System Safety "
    "40, 203–211."
)
IMO_FSA = (
    "IMO (2018). Revised guidelines for Formal Safety Assessment, MSC-MEPC.2/Circ.12/Rev.2. The "
    "formulas here were checked against parts of it only."
)
SPAR_H = (
    "Gertman et al. (2005). The SPAR-H human reliability analysis method, NUREG/CR-6883. Its "
    "values are taken second-hand."
)

TABLE_AUTHORS = {"he": "He et al.", "hollnagel": "Hollnagel", "lee": "Lee et al."}
"""By the names of the packaged tables."""
_BY_CITATION = {
    "Hollnagel": HOLLNAGEL,
    "He et al.": HE,
    "Xi et al.": XI,
    "Montewka": MONTEWKA,
    "Lee et al.": LEE,
    "Uflaz": UFLAZ,
    "Williams": WILLIAMS,
    "NUREG/CR-1278": THERP,
    "NUREG/CR-6883": SPAR_H,
    "Ahn and Kurt": AHN,
    "Perdura": PERDURA,
}


def cited_in(text: str) -> list[str]:
    """Return the reference of each work that the source of a published table names."""
    return [reference for citation, reference in _BY_CITATION.items() if citation in text]
