"""The figures of a plant's own file, as the page quotes them."""


def plain(value: float) -> str:
    """A figure of the plant's own, with no zeros added, and without the long tail that a change of unit leaves."""
    if value < 100:
        return f"{value:.4g}"
    return f"{round(value, 1):,.15g}"
