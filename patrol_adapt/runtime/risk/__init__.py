"""The risk of what the robots really did, for the live monitor and for a bag's analysis alike."""
