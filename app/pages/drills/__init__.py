"""The Drills tab: choosing a drill, working it, the debrief, and making a new one."""
