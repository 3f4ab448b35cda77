"""What "assumed" means, in the same words on pages, in mail, in calendars and in bundles."""

USUAL_REASON = "The published rules do not give this for this network, so it is a default."
UNCONFIRMED = "It has not been checked against the Network Code, and it applies here all the same."
WHO_CONFIRMS = "A site administrator can change or confirm it in Settings."
PERIOD = (
    "The length of this period is assumed: the published rules do not give it for this network, "
    "so it is a default to confirm against the Network Code."
)


def explanation(why: str = "", is_setting: bool = True) -> str:
    sentences = [why or USUAL_REASON, UNCONFIRMED]
    if is_setting:
        sentences.append(WHO_CONFIRMS)
    return " ".join(sentences)
