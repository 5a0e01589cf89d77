"""What an organiser sends to everybody before the draw."""

_EVENT = (
    "the main numbers of (a public lottery, and the date of its next draw), in increasing order, "
    "with two digits each and one space between them, such as 01 02 03 04 05"
)


def announcement(
    sha256: str, *, event: str, balanced: bool, envy_free: bool, pareto_optimal: bool
) -> str:
    """It fixes the file, the seed's source and spelling, and the procedure."""
    promise = (
        "Nobody would rather have someone else's chances, and no other lottery is better for "
        "someone and worse for nobody."
    )
    if not envy_free:
        promise = (
            "It keeps every rule and wastes nothing, but some people would rather have someone "
            "else's chances. We found no lottery without that. The report lists them."
        )
    elif not pareto_optimal:
        promise = (
            "It keeps every rule, and nobody would rather have someone else's chances. A lottery "
            "with envy could be better for some and worse for nobody. The report says how much."
        )
    procedure = "balanced" if balanced else "plain"
    paragraphs = [
        "The lottery is in the attached file solution.json, and report.html shows your chances. "
        + promise,
        "Solving again from the same preferences may give another lottery, so only this file "
        f"counts. Its fingerprint (SHA-256) is\n{sha256}",
        f"The seed that decides the draw will be {event.strip().rstrip('.') or _EVENT}.",
        f"We will make the {procedure} draw with that seed, once, and its result is final.",
        "To check all this yourself, open the attached check.html in a browser and choose "
        "solution.json there. It checks the lottery, shows the preferences that we have for you, "
        "and repeats the draw. Please tell us before the draw if your preferences are wrong.",
    ]
    return "\n\n".join(paragraphs)
