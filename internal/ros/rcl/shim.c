//go:build ros

#define _GNU_SOURCE
#include "shim.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>

#include <rcl/error_handling.h>
#include <rcl/logging.h>
#include <rcutils/logging.h>

#ifndef ROSAR_DISTRO
#define ROSAR_DISTRO
#endif
#define QUOTE(x) #x
#define EXPAND_AND_QUOTE(x) QUOTE(x)

// These belong to whichever middleware the user has chosen, so they are looked
// up once rcl has loaded it.
static __typeof__(rmw_serialize) *serialize;
static __typeof__(rmw_deserialize) *deserialize;

__attribute__((constructor)) static void find_middleware(void) {
  serialize = dlsym(RTLD_DEFAULT, "rmw_serialize");
  deserialize = dlsym(RTLD_DEFAULT, "rmw_deserialize");
}

static char *check(rcl_ret_t ret) {
  if (ret == RCL_RET_OK) return NULL;
  char *error = strdup(rcl_get_error_string().str);
  rcl_reset_error();
  return error;
}

// first keeps the earlier of two errors.
static char *first(char *earlier, char *later) {
  if (!earlier) return later;
  free(later);
  return earlier;
}

const char *shim_distro(void) { return EXPAND_AND_QUOTE(ROSAR_DISTRO); }

void *shim_symbol(const char *library, const char *name, char **error) {
  void *handle = dlopen(library, RTLD_NOW);
  void *symbol = handle ? dlsym(handle, name) : NULL;
  if (!symbol) *error = strdup(dlerror());
  return symbol;
}

void *shim_call(void *getter) { return ((void *(*)(void))getter)(); }

void shim_destroy(void *destructor, void *message) { ((void (*)(void *))destructor)(message); }

// rcl_init sets aside the arguments that it does not know, without complaint.
static char *check_arguments(const rcl_arguments_t *arguments, const char *const *argv) {
  if (rcl_arguments_get_count_unparsed_ros(arguments) <= 0) return NULL;
  int *indices = NULL;
  char *error = check(rcl_arguments_get_unparsed_ros(arguments, rcl_get_default_allocator(), &indices));
  if (!error && asprintf(&error, "unknown argument %s after --ros-args (see --help)", argv[indices[0]]) < 0) abort();
  free(indices);
  return error;
}

char *shim_node_init(shim_node *n, const char *name, int argc, const char *const *argv) {
  n->context = rcl_get_zero_initialized_context();
  n->node = rcl_get_zero_initialized_node();
  rcl_init_options_t init = rcl_get_zero_initialized_init_options();
  char *error = check(rcl_init_options_init(&init, rcl_get_default_allocator()));
  if (error) return error;
  error = check(rcl_init(argc, argv, &init, &n->context));
  error = first(error, check(rcl_init_options_fini(&init)));
  if (error) return error;

  // Distributions differ in who creates the /rosout publisher, so Go does.
  rcl_node_options_t options = rcl_node_get_default_options();
  options.enable_rosout = false;
  error = check_arguments(&n->context.global_arguments, argv);
  if (!error) error = check(rcl_node_init(&n->node, name, "", &n->context, &options));
  return error ? first(error, shim_node_fini(n)) : NULL;
}

char *shim_node_fini(shim_node *n) {
  char *error = check(rcl_node_fini(&n->node));
  error = first(error, check(rcl_shutdown(&n->context)));
  return first(error, check(rcl_context_fini(&n->context)));
}

char *shim_logging_init(shim_node *n) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  return check(rcl_logging_configure(&n->context.global_arguments, &allocator));
}

void shim_log(const char *logger, int level, const char *file, const char *function, size_t line, const char *text) {
  rcutils_log_location_t location = {function, file, line};
  rcutils_log(&location, level, logger, "%s", text);
}

static void apply(rmw_qos_profile_t *profile, shim_qos qos) {
  profile->history = RMW_QOS_POLICY_HISTORY_KEEP_LAST;
  profile->depth = qos.depth;
  profile->reliability = qos.best_effort ? RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT : RMW_QOS_POLICY_RELIABILITY_RELIABLE;
  profile->durability = qos.latched ? RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL : RMW_QOS_POLICY_DURABILITY_VOLATILE;
}

static rcl_serialized_message_t borrow(uint8_t *data, size_t size) {
  return (rcl_serialized_message_t){data, size, size, rcl_get_default_allocator()};
}

char *shim_publisher_init(rcl_publisher_t *p, shim_node *n, const void *type, const char *topic, shim_qos qos) {
  *p = rcl_get_zero_initialized_publisher();
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  apply(&options.qos, qos);
  return check(rcl_publisher_init(p, &n->node, type, topic, &options));
}

char *shim_publish(rcl_publisher_t *p, uint8_t *data, size_t size) {
  rcl_serialized_message_t message = borrow(data, size);
  return check(rcl_publish_serialized_message(p, &message, NULL));
}

size_t shim_subscribers(rcl_publisher_t *p) {
  size_t count = 0;
  free(check(rcl_publisher_get_subscription_count(p, &count)));
  return count;
}

char *shim_publisher_fini(rcl_publisher_t *p, shim_node *n) { return check(rcl_publisher_fini(p, &n->node)); }

static char *wait_set_init(shim_subscription *in, shim_node *n, size_t subscriptions, size_t services) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  in->subscription = rcl_get_zero_initialized_subscription();
  in->service = rcl_get_zero_initialized_service();
  in->stop = rcl_get_zero_initialized_guard_condition();
  in->wait_set = rcl_get_zero_initialized_wait_set();
  char *error = check(rmw_serialized_message_init(&in->taken, 256, &allocator));
  if (!error) error = check(rcl_guard_condition_init(&in->stop, &n->context, rcl_guard_condition_get_default_options()));
  if (!error) error = check(rcl_wait_set_init(&in->wait_set, subscriptions, 1, 0, 0, services, 0, &n->context, allocator));
  return error;
}

char *shim_subscription_init(shim_subscription *in, shim_node *n, const void *type, const char *topic, shim_qos qos) {
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  apply(&options.qos, qos);
  char *error = wait_set_init(in, n, 1, 0);
  return error ? error : check(rcl_subscription_init(&in->subscription, &n->node, type, topic, &options));
}

char *shim_service_init(shim_subscription *in, shim_node *n, const void *type, const char *name, size_t depth) {
  rcl_service_options_t options = rcl_service_get_default_options();
  options.qos.depth = depth;
  char *error = wait_set_init(in, n, 0, 1);
  if (!error && !(serialize && deserialize)) error = strdup("the middleware has no rmw_serialize");
  return error ? error : check(rcl_service_init(&in->service, &n->node, type, name, &options));
}

static void on_message(const void *eventfd, size_t count) { eventfd_write((int)(intptr_t)eventfd, count); }

bool shim_notify(shim_subscription *in, int eventfd) {
  rcl_ret_t ret = rcl_subscription_set_on_new_message_callback(&in->subscription, on_message, (void *)(intptr_t)eventfd);
  rcl_reset_error();
  return ret == RCL_RET_OK;
}

char *shim_wait(shim_subscription *in) {
  rcl_ret_t ret = rcl_wait_set_clear(&in->wait_set);
  if (ret == RCL_RET_OK) ret = rcl_wait_set_add_guard_condition(&in->wait_set, &in->stop, NULL);
  if (ret != RCL_RET_OK) return check(ret);
  ret = in->service.impl ? rcl_wait_set_add_service(&in->wait_set, &in->service, NULL)
                         : rcl_wait_set_add_subscription(&in->wait_set, &in->subscription, NULL);
  if (ret == RCL_RET_OK) ret = rcl_wait(&in->wait_set, -1);
  return ret == RCL_RET_TIMEOUT ? NULL : check(ret);  // it may wake with nothing ready
}

char *shim_take(shim_subscription *in, bool *found) {
  rcl_ret_t ret;
  if (in->service.impl) {
    ret = rcl_take_request(&in->service, &in->caller, in->request.message);
    if (ret == RCL_RET_OK) ret = serialize(in->request.message, in->request.type, &in->taken);
  } else {
    rmw_message_info_t info;
    ret = rcl_take_serialized_message(&in->subscription, &in->taken, &info, NULL);
  }
  *found = ret == RCL_RET_OK;
  return ret == RCL_RET_SUBSCRIPTION_TAKE_FAILED || ret == RCL_RET_SERVICE_TAKE_FAILED ? NULL : check(ret);
}

char *shim_respond(shim_subscription *in, uint8_t *data, size_t size) {
  rcl_serialized_message_t message = borrow(data, size);
  char *error = check(deserialize(&message, in->response.type, in->response.message));
  if (error) return error;
  // A new client's request can arrive before its reader is discovered. Fast DDS
  // waits 100 ms for that, which is too short on a busy machine.
  rcl_ret_t ret = RCL_RET_TIMEOUT;
  for (int tries = 0; tries < 10 && ret == RCL_RET_TIMEOUT; tries++) {
    rcl_reset_error();
    ret = rcl_send_response(&in->service, &in->caller, in->response.message);
  }
  return check(ret);
}

char *shim_interrupt(shim_subscription *in) { return check(rcl_trigger_guard_condition(&in->stop)); }

char *shim_subscription_fini(shim_subscription *in, shim_node *n) {
  char *error = check(rcl_wait_set_fini(&in->wait_set));
  error = first(error, check(rcl_guard_condition_fini(&in->stop)));
  error = first(error, check(rcl_subscription_fini(&in->subscription, &n->node)));
  error = first(error, check(rcl_service_fini(&in->service, &n->node)));
  return first(error, check(rmw_serialized_message_fini(&in->taken)));
}
