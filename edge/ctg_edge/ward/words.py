"""What the ward view's own alarms say. The page's other sentences are in `static/sentences.js`."""

from ctg_edge.words import N_, Wording

TROUBLE_WORDS = {
    "broker_lost": Wording(
        N_("No data: the ward's network link is lost"),
        N_("This screen cannot show alarms. Go to the rooms, and tell IT."),
    ),
    "bed_silent": Wording(
        N_("No data from this bed"), N_("This screen cannot show its alarms. Go to the room, and check the box.")
    ),
    "bed_name_shared": Wording(
        N_("Two boxes use this bed's name"), N_("Neither can be shown. Go to the rooms, and tell IT.")
    ),
    "bed_unreadable": Wording(
        N_("Unreadable data from this bed"), N_("Its tile may be incomplete. Check at the bedside, and tell IT.")
    ),
}
