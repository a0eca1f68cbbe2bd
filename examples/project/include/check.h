#pragma once
#include <limits.h>

/* The analyzer under test must say that the argument is never 0. */
void must_hold(int);

#define CLAMP(n, low, high) ((n) < (low) ? (low) : (n) > (high) ? (high) : (n))
