"""One invented class, as each platform lists it."""

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Lesson 5 (9001),Lesson 5 quiz (9002),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,15.00,5.00,(read only)
"Müller, Zoë",4101,007,zmuller,Bio A,,,
"Núñez, José",4102,0042,jnunez,Bio A,,4.50,90.00
"Wei, Li",4103,0043,lwei1,Bio A,,,
"Wei, Li",4104,0044,lwei2,Bio B,,,
"Roe, Ann",4105,,aroe,Bio B,,,
"Student, Test",4999,,5f0c1d2e3a4b,Bio A and Bio B,,,
"""

CANVAS_WITH_SPLIT_NAMES = """\
LastName,FirstName,ID,SIS User ID,SIS Login ID,Section,Lesson 5 (9001)
    Points Possible,,,,,,15.00
Müller,Zoë,4101,007,zmuller,Bio A,
Núñez,José,4102,0042,jnunez,Bio A,
Wei,Li,4103,0043,lwei1,Bio A,
Wei,Li,4104,0044,lwei2,Bio B,
Roe,Ann,4105,,,Bio B,
Student,Test,4999,,,Bio A and Bio B,
"""

MOODLE = """\
"First name","Last name","ID number","Email address",Groups
Zoë,Müller,007,zmuller@example.edu,
José,Núñez,0042,jnunez@example.edu,
Li,Wei,0043,lwei1@example.edu,
Li,Wei,,lwei2@example.edu,
Ann,Roe,0045,aroe@example.edu,
"""

_SENT = "Submitted for grading"
MOODLE_WORKSHEET = f"""\
Identifier,"Full name","Email address",Status,Grade,"Maximum Grade",\
"Last modified (submission)","Last modified (grade)","Feedback comments"
"Participant 501","Zoë Müller",zmuller@example.edu,"{_SENT}",,15.00,\
"Monday, 5 October 2026, 4:59 PM",-,"Good, but
see me, please."
"Participant 502","José Núñez",jnunez@example.edu,"{_SENT} - 2 hours late",,15.00,\
"Monday, 5 October 2026, 7:00 PM",-,
"Participant 503","Li Wei",lwei1@example.edu,"{_SENT}",,15.00,"Sunday, 4 October 2026, 9:00 PM",-,
"Participant 504","Li Wei",lwei2@example.edu,"{_SENT}",,15.00,"Sunday, 4 October 2026, 9:00 PM",-,
"Participant 505","Ann Roe",aroe@example.edu,"{_SENT}",,15.00,"Sunday, 4 October 2026, 9:00 PM",-,
"""

BLACKBOARD = """\
"Last Name","First Name","Username","Student ID","Lesson 5 [Total Pts: 15 Score] |9001"
"Müller","Zoë","zmuller","007","Needs Grading"
"Núñez","José","jnunez","0042",""
"Wei","Li","wei","0043",""
"Wei","Li","li_wei","",""
"Roe","Ann","aroe","0045",""
"""

BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Lesson 5 Points Grade <Numeric MaxPoints:15>,\
End-of-Line Indicator
#007,#zmuller,Müller,Zoë,,#
#0042,#jnunez,Núñez,José,,#
#0043,#lwei1,Wei,Li,,#
#0044,#lwei2,Wei,Li,,#
#,#aroe,Roe,Ann,,#
"""
