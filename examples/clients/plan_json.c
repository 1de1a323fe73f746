/* Answers a Plan request from a store, without an engine:  plan_json STORE REQUEST
 *
 * REQUEST is the JSON of POST /v1/plan.
 *
 *   cc plan_json.c $(pkg-config --cflags --libs capstock-plant) -o plan_json */
#include <capstock/capstock.h>
#include <stdio.h>

int main(int argc, char** argv) {
  if (argc != 3) {
    fputs("usage: plan_json STORE REQUEST\n", stderr);
    return 2;
  }
  capstock_plant* plant = NULL;
  char* answer = NULL;
  capstock_error error;
  int code = capstock_open_plant(argv[1], &plant, &error);
  if (code == CAPSTOCK_OK) code = capstock_plan_json(plant, argv[2], &answer, &error);
  capstock_close_plant(plant);
  if (code != CAPSTOCK_OK) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  puts(answer);
  capstock_free(answer);
  return 0;
}
