"""What a program is given to work with. Import these from `tms`, not from here.

session             the session, as a program sees it. It is built on the next three
drafting            keeping unfinished work on records
login_dialogue      the login, its work and its logs
dialogue            saying and asking
asides              //TELL, //PRESENT and //CALL
commands, cues      a prompt's table of commands; leading a user through a program
options             the options that follow a command's name
catalogs            a catalogue as a session holds it
files, drafts       a user's own files; the records that they are editing
saving              a list of records, into a file or the command's output
worksheet           the loop in which a record is corrected and posted
editing, undoing, history    what every program that changes records asks and shows alike
frame_keys          recording the keys of a full screen, less those of a library card
requests            a request's row in the search log
"""
