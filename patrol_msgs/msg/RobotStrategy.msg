string robot
Move[] moves
bool has_timetable
Timetable timetable
