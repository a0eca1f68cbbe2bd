extern int __VERIFIER_nondet_int(void);
int main(void) {
  int x = __VERIFIER_nondet_int();
  if (x % -2 == 0)
    return 1;
  return 0;
}
