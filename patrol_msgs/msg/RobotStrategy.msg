string robot
Move[] moves
