"""The tables that the papers print: for each, its intermediate values and their headings."""

TABLES = {
    "The panel's pooled beliefs": {"pooled_belief": "Belief"},
    "What the panel leaves unknown": {"pooled_ignorance": "Ignorance"},
    "Weights of the conditions": {
        "cpc_weight": "Weight",
        "prominence": "Prominence (D + R)",
        "net_influence": "Net influence (D − R)",
    },
    "Weights of the PSFs in each task": {"task_weight": "Weight"},
    "Possibilities, and their probabilities by Onisawa's formula": {
        "corner_a": "a",
        "corner_b": "b",
        "corner_c": "c",
        "corner_d": "d",
        "possibility": "Possibility",
        "converted_probability": "Probability",
    },
    "The experts' agreement": {
        "average_agreement": "Average agreement",
        "relative_agreement": "Relative agreement",
        "consensus_coefficient": "Consensus coefficient",
    },
    "Adjusting indices": {"adjusting_index": "Index"},
    "Context and control mode": {
        "control_mode": "Control mode",
        "mode_rule": "By the",
        "nominal": "Nominal",
        "improved": "Improved",
        "reduced": "Reduced",
        "beta": "Index β",
        "sli": "SLI",
        "crisp_value": "Crisp value",
    },
    "Weights (APOAs) and multipliers of the EPCs": {"apoa": "APOA", "multiplier": "Multiplier"},
    "Fuzzy AHP weights": {"fuzzy_weight": "Weight"},
    "Consistency of the comparisons": {
        "consistency_ratio": "Consistency ratio",
        "crisp_consistency_ratio": "Of the crisp matrix",
    },
    "Memberships": {"membership": "Membership"},
    "Probabilities of the groups": {"group_probability": "Probability"},
    "Probabilities of the control modes": {"mode_probability": "Probability"},
    "Performance shaping": {
        "part_hep": "HEP",
        "composite_multiplier": "Composite multiplier",
        "negative_psfs": "Negative factors",
    },
    "Cognitive profile": {"demand_profile": "Demands", "failure_profile": "Sum of the HEPs"},
}
NOT_USED = "not used"
HEADINGS = {"output": "Task", "cpc": "Condition", "epc": "EPC"}
