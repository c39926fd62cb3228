"""A ranked list of single changes to today's service, which a planner can tick.

A shortlist is made from estimates, and each action on it then gets a timetable and blocks of its
own. A cut is not listed if its buses would mostly stand idle instead. An action's riders are
today's, with no forecast.
"""
