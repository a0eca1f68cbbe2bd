typedef struct s { char c : 3; union { long l; double d; }; int a[2][3]; } T, *P;
enum __attribute__((packed)) e { A = 1 << 3, B };
T t[] = {{1, .a[1] = {2, [1 ... 2] = 3}}, 4};
static int g = 1, *p = &g, (*h)(int) __asm__("h");
_Static_assert(sizeof(T) > 1, "s");
int k(a, b) char b; { _Alignas(8) __auto_type T = a; return T + b; }
double u(P q, ...) { return q->a[1][0] + 1.5f + (T){0}.l + (q - t); }
int main(void) {
  __typeof__(*p) n = sizeof t + _Alignof(P) + __builtin_offsetof(T, a[1]);
  return _Generic(n, int: k(n, B), default: 0) + *&(int){1};
}
