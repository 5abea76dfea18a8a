// Thin wrappers over rcl. Each does a whole job in one call, because rcl's error
// text is kept per thread and a goroutine may change threads between calls.
// A function that returns char * returns NULL, or an error for the caller to free.
// rcl keeps pointers to its structures, so they all live in C memory.
#ifndef ROSAR_SHIM_H
#define ROSAR_SHIM_H

#include <stdbool.h>
#include <stdlib.h>

#include <rcl/rcl.h>

typedef struct {
  rcl_context_t context;
  rcl_node_t node;
} shim_node;

typedef struct {
  size_t depth;
  bool best_effort, latched;
} shim_qos;

// One half of a service: its type support and a message in C form.
typedef struct {
  const rosidl_message_type_support_t *type;
  void *message;
} shim_half;

// A subscription or a service, with the means to wait for it.
typedef struct {
  rcl_subscription_t subscription;
  rcl_service_t service;
  rcl_guard_condition_t stop;
  rcl_wait_set_t wait_set;
  rcl_serialized_message_t taken;  // the last message or request
  shim_half request, response;
  rmw_request_id_t caller;
} shim_subscription;

const char *shim_distro(void);
void *shim_symbol(const char *library, const char *name, char **error);
void *shim_call(void *getter);
void shim_destroy(void *destructor, void *message);

char *shim_node_init(shim_node *n, const char *name, int argc, const char *const *argv);
char *shim_node_fini(shim_node *n);

char *shim_logging_init(shim_node *n);
void shim_log(const char *logger, int level, const char *file, const char *function, size_t line, const char *text);

char *shim_publisher_init(rcl_publisher_t *p, shim_node *n, const void *type, const char *topic, shim_qos qos);
char *shim_publish(rcl_publisher_t *p, uint8_t *data, size_t size);
size_t shim_subscribers(rcl_publisher_t *p);
char *shim_publisher_fini(rcl_publisher_t *p, shim_node *n);

char *shim_subscription_init(shim_subscription *in, shim_node *n, const void *type, const char *topic, shim_qos qos);
char *shim_service_init(shim_subscription *in, shim_node *n, const void *type, const char *name, size_t depth);
// Has the middleware add to an eventfd for each message, if it is able to.
bool shim_notify(shim_subscription *in, int eventfd);
// Returns when there may be something to take, or after shim_interrupt.
char *shim_wait(shim_subscription *in);
// Fills in->taken and sets *found, if anything has arrived.
char *shim_take(shim_subscription *in, bool *found);
char *shim_respond(shim_subscription *in, uint8_t *data, size_t size);
char *shim_interrupt(shim_subscription *in);
char *shim_subscription_fini(shim_subscription *in, shim_node *n);

#endif
