"""Commands that the terminal, the report and the app tell a reader to type."""


def draw_options(*, balanced: bool, envy_free: bool, pareto_optimal: bool) -> str:
    """What `exactfd draw` needs for such a lottery, each with a space before it."""
    needed = {
        "--balanced": balanced,
        "--allow-envy": not envy_free,
        "--allow-dominated": not pareto_optimal,
    }
    return "".join(f" {option}" for option, is_needed in needed.items() if is_needed)
