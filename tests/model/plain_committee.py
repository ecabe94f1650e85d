"""Rule 10: what the committee has decided about the class."""

from fractions import Fraction


def decide(post, event):
    action = post.ruling = event["action"]
    post.notice("committee")
    if action == "cut":
        post.cap = Fraction(event["percent"], 100)
    elif action == "end":
        post.cap = 0
    else:
        post.cap = 1
    if action == "reallocate":
        post.seated = post.specialist = event["specialist"]
        post.allocated_on = post.date
        for series in post.series.values():
            for quote in [entry for entry in series.book if entry.owner is not None]:
                if quote.owner:
                    quote.role = "specialist" if quote.id == post.seated else "trader"
                elif quote.role == "specialist":
                    quote.id = post.seated
