"""Where each random quantity sits in its stream. Renumbering a slot changes seeded results.

A slot marked "onward" starts a run with no end, so the numbers after it are taken. In such a stream, number new
slots SPARE, SPARE + 1 and so on. Negative numbers are no way out, since `happens` draws from those.
"""

from ttikit.scenario.contacts import MOST_HOUSEMATES

SPARE = 2**48

# An outbreak's stream. Each event about uninfected people takes the next slot down from CROWDS.
INDEX_CASES = 0  # Onward.
CROWDS = -1

# A case's stream. It is also that of the meeting outside the household that infects them, or would have.
(SYMPTOMS, TESTS, ISOLATES, ADHERES, HAS_APP, FOUND, NOTIFIED_AT_HOME, SCREENED, FINDS_INFECTOR, LEAKS) = range(10)
(TIME, INCUBATION, INFECTIOUSNESS, OFFSPRING, HOUSEMATES, ISOLATION_DELAY, TEST_DELAY, TRACE_DELAY) = range(10, 18)
PLACE, CLOSE, PROBE = range(20, 23)
INTERVIEWED, MONITORED_DELAY, TAKES_DOSE, DOSE_WORKS, STILL_SUSCEPTIBLE, QUARANTINED, OFFERED_DOSE = range(
    SPARE, SPARE + 7
)
# These lead to streams of their own. MEMBERS has one for each member of the household, and INFECTEES is onward.
DROPOUT, BACKGROUND = range(18, 20)
SWABS, UNINFECTED, MEMBERS, AT_HOME, INFECTEES = range(23, 28)

# Under DROPOUT: when they give up isolating on symptoms, isolating on a result, and what is asked of contacts.
QUITS_WHEN_ILL, QUITS_WHEN_CONFIRMED, QUITS_AS_CONTACT = range(3)

# Under SWABS. CONTACT_SWABS is onward.
SYMPTOM_SWAB, SCREENING, CONTACT_SWABS = range(3)
# Under SCREENING. SCREENING_SWABS is onward.
FIRST_SCREENING_TIME, SCREENING_SWABS = -1, 0
# One swab's stream.
POSITIVE, RESULT_DELAY = range(2)

# Under AT_HOME: a stream of meetings with each member, then onward, each meeting's luck in getting past isolation.
MOST_MEMBERS = MOST_HOUSEMATES + 1
MEETINGS_WITH, MEETING_LUCK = 0, MOST_MEMBERS
# The meetings with one member. MEETING_TIMES is onward.
MEETING_COUNT, MEETING_TIMES = range(2)

# A round of tracing, under UNINFECTED or CROWDS: how many uninfected people are found, and a stream for each group.
(CALLS, NOTIFIED_BY_APP, NOTIFIED_BY_HAND, APP_GROUP, HAND_GROUP, HOUSEMATES_NOTIFIED, HOME_GROUP) = range(7)
# One group's stream.
GROUP_TESTED = 0

# Uninfected people's tests: contacts' under CROWDS, and those for other illness under BACKGROUND.
FALSE_POSITIVES = 0
CONTACTS_STAYING = 1  # Only under CROWDS.
ILL_TESTED, SCREENED_POSITIVE = 1, 2  # Only under BACKGROUND.
