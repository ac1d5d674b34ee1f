"""One program for every model, solved for many units at a time and checked."""
