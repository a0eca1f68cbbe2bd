#include <bits/wait.h>
#include <signal.h>
