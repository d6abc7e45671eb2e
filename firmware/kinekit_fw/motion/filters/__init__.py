"""Filters that follow one phalanx's angle to the hand. Each module has STATE_SIZE and `step(state, seen, dt_us)`.

Angles are in degrees times 65,536, flexion positive. Every state begins with the same three words:

    0  the angle
    1  confidence in it, 0 to 1,024. Zero also asks the filter to start afresh from gravity
    2  a push from a joint limit, for the next step to apply

`seen` is what the finger's sensors say, with the hand's values turned into the finger's plane:

    0      the flexion since the last step, by the gyroscopes
    1      the part of the phalanx's acceleration that comes from swinging, Q16 g
    2      1 if the gyroscope's offset is known from a rest, 2 if it has just been measured
    3-5    the phalanx's acceleration less that swing, Q12 g, within ±4 g
    6-8    the acceleration at the knuckle, likewise: with the finger straight, the two are equal
    9-11   the phalanx's mean rates since the last step, in counts
    12-14  the hand's
    15-16  room for a vector
    17-18  the swing's y and z for each 64 mm from the joint, Q12 g, within ±4 g
"""
