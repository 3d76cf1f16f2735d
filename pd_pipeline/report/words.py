"""The terms that the report uses, each in a sentence or two."""

from pd_pipeline.core.settings import Settings

TERMS = {
    "PD": "The probability of default: the chance that an obligor defaults within a year.",
    "Obligor": "Whoever owes money or is rated: a customer, a company, a bank or a broker.",
    "Facility": "One loan, card, guarantee or other line of credit.",
    "Default": "An obligor is long overdue with a material amount, or has been recorded as failed or unlikely to pay.",
    "Final PD": "The one PD that counts for an obligor: 100% in default, else an override, else the methods' PD.",
    "Override": "A PD, a grade, a stage or a provision that a person has set in place of the model's, with a reason.",
    "Grade": "A name for a range of PDs, such as BB. The scale is below. It is the same for every method.",
    "Class": "One of a method's own groups, such as a class of banks by cash flows or a band of scores.",
    "Own rating": "The rating that a method gives on its own scale, as its paper does. It need not equal the grade.",
    "Exposure, or EAD": "What a facility is expected to owe if it defaults.",
    "LGD": "The loss given default: the share of the exposure that is lost if the facility defaults.",
    "Provision": "The expected credit loss of IFRS 9: PD × LGD × exposure, over the months ahead and discounted.",
    "Stage": "1 is performing, and has a provision for twelve months. 2 has grown much riskier since it was granted, "
    "and has one for its whole life. 3 is in default.",
    "90% interval": "The range in which the true PD should lie nine times in ten.",
    "Prior": "What a model believes before it has seen your defaults. Your data replaces it step by step.",
    "Accuracy ratio": "How well the PDs ranked those who defaulted above those who did not: 0 is chance, 1 is perfect.",
    "p-value": "The chance of a result at least this bad if the model were right. A small one is evidence against it.",
    "Finding": "Something that whoever signs the month must know. The closing records it.",
    "Seal": "A hash of every file of a closing, and of the closing before. pd-pipeline verify checks it.",
}
MODEL_TERMS = {name: TERMS[name] for name in ("PD", "Final PD", "Grade", "Prior", "Accuracy ratio", "p-value")} | {
    "AUC": "The chance that one who defaulted was ranked riskier than one who did not. Accuracy ratio = 2 × AUC − 1.",
    "Cohort": "All that had a PD in one month and were not in default. Each is one case, followed for twelve months.",
    "Level": "Whether the PDs add up to as many defaults as there were.",
    "Log loss": "How surprised the PDs were by the outcomes. It judges ranking and level together; lower is better.",
}


def scale_of(settings: Settings) -> dict[str, str]:
    return {grade: f"{100 * highest:g}%" for grade, highest in settings.master_scale.items()}
