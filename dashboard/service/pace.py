"""Share a number of frames a second among all moving sliders.

A slider asks again as soon as it is answered, so a class that drags would keep the web process busy however cheap a
reply is. Results from the workers, and the replies to sliders that have been let go, would then wait behind those.
"""

import threading
import time

FRAMES = 50
"""Moving sliders get this many replies a second in all, which is more than one browser draws."""
BURST = 0.5
"""The frames of up to this many idle seconds may be used at once."""
LONGEST_DELAY = 1.5
"""However many sliders move, none is held back for more than this many seconds."""


class Pace:
    def __init__(self) -> None:
        self._lock, self._due = threading.Lock(), 0.0

    def next_delay(self) -> float:
        """Take the next frame, and return the seconds until it is due."""
        with self._lock:
            now = time.monotonic()
            self._due = min(max(self._due, now - BURST) + 1 / FRAMES, now + LONGEST_DELAY)
            return max(self._due - now, 0)
