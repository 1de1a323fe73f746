/* Plans several exported policies together from C:  plan (POLICY_FILE SERVICEABLE RETURNED)...
 *
 *   cc plan.c $(pkg-config --cflags --libs capstock) -o plan */
#include <capstock/capstock.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_ITEMS 100

int main(int argc, char** argv) {
  const size_t count = (size_t)(argc - 1) / 3;
  if (count == 0 || count > MOST_ITEMS || argc % 3 != 1) {
    fputs("usage: plan (POLICY_FILE SERVICEABLE RETURNED)...\n", stderr);
    return 2;
  }
  capstock_policy* policies[MOST_ITEMS] = {NULL};
  capstock_input states[MOST_ITEMS][2];
  capstock_item items[MOST_ITEMS] = {{NULL, NULL, 0}};
  capstock_order orders[MOST_ITEMS];
  capstock_error error;
  int code = CAPSTOCK_OK;
  for (size_t i = 0; i < count && code == CAPSTOCK_OK; ++i) {
    char** words = argv + 1 + 3 * i;
    code = capstock_open_file(words[0], &policies[i], &error);
    states[i][0] = (capstock_input){CAPSTOCK_SERVICEABLE, strtod(words[1], NULL)};
    states[i][1] = (capstock_input){CAPSTOCK_RETURNED, strtod(words[2], NULL)};
    items[i] = (capstock_item){policies[i], states[i], 2};
  }
  if (code == CAPSTOCK_OK) code = capstock_plan(items, count, orders, &error);
  for (size_t i = 0; i < count; ++i) capstock_close(policies[i]);
  if (code != CAPSTOCK_OK) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  for (size_t i = 0; i < count; ++i) {
    printf("%s: manufacture %g, remanufacture %g\n", argv[1 + 3 * i], orders[i].manufacture,
           orders[i].remanufacture);
  }
  return 0;
}
