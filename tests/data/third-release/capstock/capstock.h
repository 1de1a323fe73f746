/* Capstock's decisions inside your own program. This interface only ever grows.
 *
 * Link with -lcapstock, and for capstock_open_store also with -lcapstock-store.
 * A policy is immutable, so threads may share it. No function throws or prints. */
#ifndef CAPSTOCK_CAPSTOCK_H
#define CAPSTOCK_CAPSTOCK_H

#include <stddef.h>
#include <stdint.h>

#define CAPSTOCK_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

/* What a function returns. The numbers are gRPC's. */
enum {
  CAPSTOCK_OK = 0,
  CAPSTOCK_INVALID_ARGUMENT = 3, /* An input is missing or impossible. */
  CAPSTOCK_NOT_FOUND = 5,
  CAPSTOCK_RESOURCE_EXHAUSTED = 8,
  CAPSTOCK_OUT_OF_RANGE = 11,  /* Past the horizon or, if strict, beyond the grid. */
  CAPSTOCK_UNIMPLEMENTED = 12, /* The policy or store needs a newer release. */
  CAPSTOCK_UNAVAILABLE = 14,
  CAPSTOCK_DATA_LOSS = 15 /* The policy is damaged. */
};

/* The inputs and outputs, in the units of the gRPC service. */
enum {
  CAPSTOCK_SERVICEABLE,
  CAPSTOCK_RETURNED,
  CAPSTOCK_ALLOWANCES,
  CAPSTOCK_LAST_EMISSIONS,
  CAPSTOCK_PERIOD,
  CAPSTOCK_ALLOWANCE_PRICE,
  CAPSTOCK_QUOTA,
  CAPSTOCK_ON_ORDER
};
/* Optional inputs. The date is written as a number, such as 20250131. CAPSTOCK_DUE_1 + k gives the
 * units that can be sold from k + 1 periods after this one, for k up to 99. */
enum { CAPSTOCK_COMMITTED = 999, CAPSTOCK_DATE = 1000, CAPSTOCK_DUE_1 = 1001 };
/* CAPSTOCK_CUSTOMER_ORDERS_0 + k gives the units that customers have ordered for k periods after
 * this one, for k up to 99. Without any, the orders that the night knew of stand. */
enum { CAPSTOCK_CUSTOMER_ORDERS_0 = 2000 };
/* If not 0, and the lead time is not above 1, CAPSTOCK_ON_ORDER counts as stock. */
enum { CAPSTOCK_COUNT_ON_ORDER = 996 };
/* An account under a compliance year needs these and the date, beyond what capstock_inputs shows.
 */
enum { CAPSTOCK_EMITTED = 998, CAPSTOCK_OWED = 997 };
enum {
  CAPSTOCK_MANUFACTURE,
  CAPSTOCK_REMANUFACTURE,
  CAPSTOCK_BUY,
  CAPSTOCK_SELL,
  CAPSTOCK_EMISSIONS,
  CAPSTOCK_ORDER,
  CAPSTOCK_SALES,
  CAPSTOCK_ADVANCE_BUY,
  CAPSTOCK_SURRENDER,
  CAPSTOCK_INVESTMENT,
  CAPSTOCK_EXPANSION
};

/* A flag: refuse an input beyond the grid, rather than clamp it. */
enum { CAPSTOCK_STRICT = 1 };

typedef struct capstock_policy capstock_policy;

typedef struct capstock_input {
  int32_t input;
  double value;
} capstock_input;

typedef struct capstock_decision {
  double outputs[32]; /* By output. Those that the policy does not have are 0. */
  uint32_t clamped;   /* Bit i: input i lay beyond the grid. */
  uint32_t adjusted;  /* 1 if the tabled decision had to be changed to be feasible. */
} capstock_decision;

/* One item of a plan. Items that share a core each give its whole stock as CAPSTOCK_RETURNED. */
typedef struct capstock_item {
  const capstock_policy* policy;
  const capstock_input* inputs;
  size_t count; /* Of the inputs. */
} capstock_item;

typedef struct capstock_order {
  double manufacture;
  double remanufacture;
} capstock_order;

/* Set on failure, to UTF-8 text. Wherever one is asked for, NULL will do. */
typedef struct capstock_error {
  char message[512];
} capstock_error;

/* Each checks a whole policy, and sets *policy to one for capstock_close or to NULL. */
CAPSTOCK_API int capstock_open_file(const char* path, capstock_policy** policy,
                                    capstock_error* error);
/* The bytes are copied. */
CAPSTOCK_API int capstock_open_bytes(const void* bytes, size_t size, capstock_policy** policy,
                                     capstock_error* error);
/* `version` 0 is the active one. Open it again to pick up a later publish. */
CAPSTOCK_API int capstock_open_store(const char* path, const char* name, uint32_t version,
                                     capstock_policy** policy, capstock_error* error);
/* NULL is ignored. */
CAPSTOCK_API void capstock_close(capstock_policy* policy);

/* Valid until the policy is closed. */
CAPSTOCK_API const char* capstock_name(const capstock_policy* policy);
/* 0 unless it came from a store. */
CAPSTOCK_API uint32_t capstock_version(const capstock_policy* policy);
/* Bit i: the policy needs input i, or has output i. */
CAPSTOCK_API uint32_t capstock_inputs(const capstock_policy* policy);
CAPSTOCK_API uint32_t capstock_outputs(const capstock_policy* policy);

/* What to do, given `count` inputs; feasible for those very numbers. Inputs that the policy does
 * not need are ignored. Does no I/O, and allocates only to report an error or for inputs more
 * than 53 periods ahead. */
CAPSTOCK_API int capstock_decide(const capstock_policy* policy, const capstock_input* inputs,
                                 size_t count, uint32_t flags, capstock_decision* decision,
                                 capstock_error* error);

/* This period's orders for `count` items, at most 100,000, fitted to the hours and the cores that
 * they share. Sets one of `orders` for each item. Open orders count at any lead time. */
CAPSTOCK_API int capstock_plan(const capstock_item* items, size_t count, capstock_order* orders,
                               capstock_error* error);

#ifdef __cplusplus
}
#endif

#endif
