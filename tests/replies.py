from dashboard.pages.address import page_cache
from dashboard.pages.reply import Request, answer
from dashboard.settings import Settings


def reply_to(service, query, until=lambda reply: "drawn" in reply, width=1100, lessons=None):
    """Ask as the page does, until the reply is the one awaited or has an error."""
    screen = {"width": width, "webgl": True, "cameras": {}}
    request = Request(page="test", link=query, last_good="", screen=screen, drawn=None, stopped="")
    cache = page_cache()
    for _ in range(30_000):
        if until(reply := answer(service, Settings(), lessons or {}, cache, request)) or "error" in reply:
            break
    service.release("test")
    return reply
