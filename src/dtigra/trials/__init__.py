"""One method on one draw of a case: making the draw, running, timing and scoring."""
