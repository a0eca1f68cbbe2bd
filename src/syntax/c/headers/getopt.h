extern char *optarg;
extern int optind, opterr, optopt;
struct option { const char *name; int has_arg, *flag, val; };
#define no_argument 0
#define required_argument 1
#define optional_argument 2
