"""Commands that the terminal, the report and the app tell a reader to type."""

from exactfd.files.shell import file_argument, option


def verify_command(file: str) -> list[str]:
    return ["exactfd", "verify", file_argument(file)]


def draw_command(
    file: str, seed: str, *, balanced: bool, envy_free: bool, pareto_optimal: bool
) -> list[str]:
    """With the options that such a lottery needs."""
    needed = {
        "--balanced": balanced,
        "--allow-envy": not envy_free,
        "--allow-dominated": not pareto_optimal,
    }
    flags = [flag for flag, is_needed in needed.items() if is_needed]
    return ["exactfd", "draw", file_argument(file), *option("--seed", seed), *flags]
