"""Shows a page in the user's browser."""

import os
import sys
import threading


def open_in_browser(url: str) -> bool:
    """Ask for the page to be opened, if a person is at a terminal with a screen. Says whether it asked."""
    # With no screen, `webbrowser` would start a text browser over the run's own output.
    has_screen = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    if not (os.environ.get("BROWSER") or (has_screen and sys.stderr.isatty())):
        return False
    import webbrowser

    # Some browsers are waited for until they exit.
    opening = threading.Thread(target=webbrowser.open, args=(url,), daemon=True)
    opening.start()
    opening.join(2.0)
    return True
