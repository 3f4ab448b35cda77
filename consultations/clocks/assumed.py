"""What "assumed" means, in the same words on pages, in mail, in calendars and in bundles."""

USUAL_REASON = "The published rules do not give this for this network, so it is a default."
UNCONFIRMED = "It has not been checked against the Network Code, and it applies here all the same."
WHO_CONFIRMS = "An administrator of the network's manager can change or confirm it under Settings, Figures."
PERIOD = (
    "The length of this period is assumed: the published rules do not give it for this network, "
    "so it is a default to confirm against the Network Code."
)
DEADLINE = "An assumed deadline follows a default, as the published rules do not give its period for this network."
DATE = "The date is assumed: it has not been published here, so it is worked out from the usual pattern."


def explanation(why: str = "", is_setting: bool = True) -> str:
    sentences = [why or USUAL_REASON, UNCONFIRMED]
    if is_setting:
        sentences.append(WHO_CONFIRMS)
    return " ".join(sentences)
