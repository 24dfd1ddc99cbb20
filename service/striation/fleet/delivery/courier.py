"""Sending each alarm to each target at least once."""

import logging
from threading import Thread

from striation.fleet.alarms import incidents, listing
from striation.fleet.delivery import outbox
from striation.fleet.delivery.failures import NotTaken
from striation.fleet.delivery.messages import Message
from striation.fleet.delivery.outbox import Delivery
from striation.fleet.delivery.targets import Target
from striation.fleet.fleet import Fleet
from striation.store.database import Unavailable
from striation.store.log import find_light

# The next message starts when the last is answered, or after this long, so that one which hangs
# holds up no other. The target's timeout bounds how many can be in flight.
HEAD_START_S = 0.5

log = logging.getLogger("striation")


def deliver(fleet: Fleet, target: Target) -> None:
    """Send all that is due to the target. The last few may still be in flight on return."""
    while not fleet.closing.is_set() and (delivery := outbox.claim(fleet.database, target)):
        sender = Thread(target=send, args=(fleet, delivery), daemon=True)
        sender.start()
        sender.join(HEAD_START_S)


def send(fleet: Fleet, delivery: Delivery) -> None:
    fields = {"target": delivery.target.name, "alarm": delivery.alarms[0]}
    try:
        if failure := _attempt(fleet, delivery):
            log.warning("not delivered", extra={"fields": fields | {"reason": str(failure)}})
            outbox.note_refused(fleet.database, delivery, failure)
        else:
            outbox.note_taken(fleet.database, delivery)
    except Unavailable as error:  # it is sent again when its lease ends
        log.warning("delivery not recorded: %s", error, extra={"fields": fields})


def _attempt(fleet: Fleet, delivery: Delivery) -> NotTaken | None:
    try:
        with fleet.database.reading() as db:
            alarms = [listing.find(db, id) for id in delivery.alarms]
            (incident,) = incidents.described(fleet, db, [alarms])
            (part,) = find_light(db, [incident.component])
        delivery.target.post(Message.of(delivery.id, incident, part.status))
    except NotTaken as failure:
        return failure
    except Unavailable:
        raise
    except Exception as error:  # its text may quote the URL
        return NotTaken(f"Sending failed with {type(error).__name__}.")
    return None
