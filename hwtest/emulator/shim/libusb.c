// A stand-in for the part of libusb-1.0 that libhackrf uses. It passes each call
// to the emulator over the Unix socket named by STSDR_EMULATOR; usb.go is the
// other end. All contexts of a process share one connection.

#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum { OP_DESCRIBE, OP_OPEN, OP_CLOSE, OP_SERIAL, OP_CLAIM, OP_RELEASE, OP_CONTROL, OP_SUBMIT, OP_CANCEL };
enum { INVALID = -2, NO_DEVICE = -4, NOT_FOUND = -5, BUSY = -6, NO_MEMORY = -11, UNSUPPORTED = -12 };
enum { VENDOR = 0x1d50, PRODUCT = 0x6089, SERIAL_INDEX = 4, MAX_RADIOS = 8 };
enum { DIRECTION_IN = 0x80, FREE_BUFFER = 2, STATUS_NO_DEVICE = 5 };

struct request { uint32_t op, id, target, endpoint, request, value, index, length; };
struct reply { uint32_t id; int32_t result; uint32_t length, payload; };

struct device { uint32_t radio; uint16_t api; };
struct handle { struct device *device; uint32_t id; };

// An exchange waits for a reply: that of a call, or the end of a transfer.
struct exchange {
	struct exchange *next;
	struct transfer *transfer; // NULL for a call
	uint8_t *buffer;
	uint32_t id, capacity;
	bool pending, answered;
	struct reply reply;
};

// These three have libusb's layout.
struct transfer {
	struct handle *handle;
	uint8_t flags, endpoint, type;
	unsigned timeout;
	int status, length, actual_length;
	void (*callback)(struct transfer *);
	void *user_data;
	uint8_t *buffer;
	int iso_packets;
	struct exchange exchange; // where libusb has isochronous packets
};

struct device_descriptor {
	uint8_t length, type;
	uint16_t usb;
	uint8_t class, subclass, protocol, packet_size;
	uint16_t vendor, product, release;
	uint8_t vendor_string, product_string, serial_string, configurations;
};

struct config_descriptor {
	uint8_t length, type;
	uint16_t total_length;
	uint8_t interfaces, value, string, attributes, power;
	const void *interface, *extra;
	int extra_length;
};

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_mutex_t sending = PTHREAD_MUTEX_INITIALIZER;
static int server = -1;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; // guards what follows
static pthread_cond_t changed;
static struct exchange *waiting, *finished;
static struct device devices[MAX_RADIOS];
static uint32_t last_id, interruptions;
static bool connected, handling, interrupted;

static void append(struct exchange **list, struct exchange *x)
{
	while (*list)
		list = &(*list)->next;
	*list = x;
	x->next = NULL;
}

static struct exchange *take(struct exchange **list, uint32_t id)
{
	while (*list && (*list)->id != id)
		list = &(*list)->next;
	struct exchange *x = *list;
	if (x)
		*list = x->next;
	return x;
}

static bool move_all(void *data, size_t size, bool out)
{
	for (char *at = data; size > 0;) {
		ssize_t count = out ? send(server, at, size, MSG_NOSIGNAL) : recv(server, at, size, 0);
		if (count < 0 && errno == EINTR)
			continue;
		if (count <= 0)
			return false;
		at += count;
		size -= count;
	}
	return true;
}

static void answer(struct exchange *x, struct reply reply)
{
	x->reply = reply;
	x->answered = true;
	if (x->transfer)
		append(&finished, x);
	pthread_cond_broadcast(&changed);
}

// read_replies runs until the emulator goes, which unplugs every radio.
static void *read_replies(void *unused)
{
	uint8_t *payload = NULL;
	uint32_t room = 0;
	for (struct reply reply; move_all(&reply, sizeof reply, false);) {
		if (reply.payload > room) {
			free(payload);
			if (!(payload = malloc(room = reply.payload)))
				break;
		}
		if (!move_all(payload, reply.payload, false))
			break;
		pthread_mutex_lock(&lock);
		struct exchange *x = take(&waiting, reply.id);
		if (x && reply.payload > 0 && reply.payload <= x->capacity)
			memcpy(x->buffer, payload, reply.payload);
		if (x)
			answer(x, reply);
		pthread_mutex_unlock(&lock);
	}
	free(payload);
	pthread_mutex_lock(&lock);
	connected = false;
	for (struct exchange *x; waiting;) {
		x = take(&waiting, waiting->id);
		answer(x, (struct reply){.result = x->transfer ? STATUS_NO_DEVICE : NO_DEVICE});
	}
	pthread_mutex_unlock(&lock);
	return unused;
}

static void connect_once(void)
{
	pthread_condattr_t monotonic;
	pthread_condattr_init(&monotonic);
	pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
	pthread_cond_init(&changed, &monotonic);

	struct sockaddr_un address = {.sun_family = AF_UNIX};
	const char *path = getenv("STSDR_EMULATOR");
	if (!path || strlen(path) >= sizeof address.sun_path)
		return;
	strcpy(address.sun_path, path);
	server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (connect(server, (struct sockaddr *)&address, sizeof address) != 0)
		return;

	sigset_t all, before; // the reader must not take the program's signals
	pthread_t reader;
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	pthread_mutex_lock(&lock);
	connected = pthread_create(&reader, NULL, read_replies, NULL) == 0;
	pthread_mutex_unlock(&lock);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

// enlist needs the lock.
static int enlist(struct exchange *x, struct transfer *transfer, uint8_t *buffer, uint32_t capacity)
{
	if (!connected)
		return NO_DEVICE;
	*x = (struct exchange){.transfer = transfer, .buffer = buffer, .id = ++last_id, .capacity = capacity, .pending = true};
	append(&waiting, x);
	return 0;
}

// call sends a request, and returns its result. The endpoint gives data's direction.
static int call(struct request request, uint8_t *data)
{
	struct exchange x;
	pthread_mutex_lock(&lock);
	int error = enlist(&x, NULL, data, request.length);
	pthread_mutex_unlock(&lock);
	if (error)
		return error;

	request.id = x.id;
	pthread_mutex_lock(&sending);
	if (!move_all(&request, sizeof request, true) || !move_all(data, request.endpoint & DIRECTION_IN ? 0 : request.length, true))
		shutdown(server, SHUT_RDWR);
	pthread_mutex_unlock(&sending);

	pthread_mutex_lock(&lock);
	while (!x.answered)
		pthread_cond_wait(&changed, &lock);
	pthread_mutex_unlock(&lock);
	return x.reply.result;
}

static int ask(uint32_t op, uint32_t target) { return call((struct request){.op = op, .target = target}, NULL); }

int libusb_init(void **context)
{
	pthread_once(&once, connect_once);
	if (context)
		*context = devices;
	return 0;
}

void libusb_exit(void *context) { (void)context; }

const char *libusb_strerror(int error)
{
	static const char *const messages[] = {
		"Success", "Input/Output Error", "Invalid parameter", "Access denied (insufficient permissions)",
		"No such device (it may have been disconnected)", "Entity not found", "Resource busy",
		"Operation timed out", "Overflow", "Pipe error", "System call interrupted (perhaps due to signal)",
		"Insufficient memory", "Operation not supported or unimplemented on this platform",
	};
	return error <= 0 && error >= UNSUPPORTED ? messages[-error] : "Other error";
}

static struct device *find(uint32_t radio)
{
	int api = ask(OP_DESCRIBE, radio);
	if (api < 0)
		return NULL;
	pthread_mutex_lock(&lock);
	devices[radio] = (struct device){radio, api};
	pthread_mutex_unlock(&lock);
	return &devices[radio];
}

ssize_t libusb_get_device_list(void *context, struct device ***list)
{
	(void)context;
	if (!(*list = calloc(MAX_RADIOS + 1, sizeof **list)))
		return NO_MEMORY;
	ssize_t count = 0;
	for (uint32_t radio = 0; radio < MAX_RADIOS; radio++)
		if (((*list)[count] = find(radio)))
			count++;
	return count;
}

void libusb_free_device_list(struct device **list, int unreference)
{
	(void)unreference;
	free(list);
}

struct device *libusb_get_device(struct handle *handle) { return handle->device; }

int libusb_get_device_descriptor(struct device *device, struct device_descriptor *descriptor)
{
	*descriptor = (struct device_descriptor){18, 1, 0x0200, 0, 0, 0, 64, VENDOR, PRODUCT, device->api, 1, 2, SERIAL_INDEX, 1};
	return 0;
}

int libusb_get_string_descriptor_ascii(struct handle *handle, uint8_t index, uint8_t *data, int size)
{
	if (index != SERIAL_INDEX || size < 1)
		return INVALID;
	int count = call((struct request){.op = OP_SERIAL, .target = handle->id, .endpoint = DIRECTION_IN, .length = size - 1}, data);
	if (count >= 0)
		data[count] = 0;
	return count;
}

int libusb_open(struct device *device, struct handle **opened)
{
	struct handle *handle = malloc(sizeof *handle);
	int id = handle ? ask(OP_OPEN, device->radio) : NO_MEMORY;
	if (id < 0) {
		free(handle);
		return id;
	}
	*handle = (struct handle){device, id};
	*opened = handle;
	return 0;
}

struct handle *libusb_open_device_with_vid_pid(void *context, uint16_t vendor, uint16_t product)
{
	(void)context;
	struct device *device = NULL;
	struct handle *handle = NULL;
	for (uint32_t radio = 0; vendor == VENDOR && product == PRODUCT && radio < MAX_RADIOS && !device; radio++)
		device = find(radio);
	if (device)
		libusb_open(device, &handle);
	return handle;
}

void libusb_close(struct handle *handle)
{
	if (handle)
		ask(OP_CLOSE, handle->id);
	free(handle);
}

int libusb_get_configuration(struct handle *handle, int *configuration)
{
	(void)handle;
	*configuration = 1;
	return 0;
}

int libusb_set_configuration(struct handle *handle, int configuration)
{
	(void)handle;
	return configuration == 1 ? 0 : NOT_FOUND;
}

int libusb_get_active_config_descriptor(struct device *device, const struct config_descriptor **descriptor)
{
	static const struct config_descriptor only = {9, 2, 32, 1, 1, 3, 0x80, 250, NULL, NULL, 0};
	(void)device;
	*descriptor = &only;
	return 0;
}

void libusb_free_config_descriptor(struct config_descriptor *descriptor) { (void)descriptor; }

int libusb_kernel_driver_active(struct handle *handle, int interface)
{
	(void)handle, (void)interface;
	return 0;
}

int libusb_detach_kernel_driver(struct handle *handle, int interface)
{
	(void)handle, (void)interface;
	return NOT_FOUND;
}

int libusb_claim_interface(struct handle *handle, int interface) { return interface ? NOT_FOUND : ask(OP_CLAIM, handle->id); }

int libusb_release_interface(struct handle *handle, int interface) { return interface ? NOT_FOUND : ask(OP_RELEASE, handle->id); }

int libusb_control_transfer(struct handle *handle, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
			    uint8_t *data, uint16_t length, unsigned timeout)
{
	(void)timeout;
	return call((struct request){OP_CONTROL, 0, handle->id, type, request, value, index, length}, data);
}

// libhackrf uses this only to program the CPLD.
int libusb_bulk_transfer(struct handle *handle, uint8_t endpoint, uint8_t *data, int length, int *moved, unsigned timeout)
{
	(void)handle, (void)endpoint, (void)data, (void)length, (void)moved, (void)timeout;
	return UNSUPPORTED;
}

struct transfer *libusb_alloc_transfer(int iso_packets) { return iso_packets ? NULL : calloc(1, sizeof(struct transfer)); }

static void forget(struct exchange *x)
{
	pthread_mutex_lock(&lock);
	if (x->pending)
		take(x->answered ? &finished : &waiting, x->id);
	x->pending = false;
	pthread_mutex_unlock(&lock);
}

void libusb_free_transfer(struct transfer *transfer)
{
	if (!transfer)
		return;
	forget(&transfer->exchange);
	if (transfer->flags & FREE_BUFFER)
		free(transfer->buffer);
	free(transfer);
}

int libusb_submit_transfer(struct transfer *t)
{
	if (t->length < 0)
		return INVALID;
	pthread_mutex_lock(&lock);
	int error = t->exchange.pending ? BUSY : enlist(&t->exchange, t, t->buffer, t->length);
	uint32_t id = t->exchange.id;
	pthread_mutex_unlock(&lock);
	if (error)
		return error;
	error = call((struct request){.op = OP_SUBMIT, .target = t->handle->id, .endpoint = t->endpoint, .value = id, .length = t->length}, t->buffer);
	if (error)
		forget(&t->exchange);
	return error;
}

int libusb_cancel_transfer(struct transfer *t)
{
	pthread_mutex_lock(&lock);
	bool in_flight = t->exchange.pending && !t->exchange.answered;
	uint32_t id = t->exchange.id;
	pthread_mutex_unlock(&lock);
	return in_flight ? call((struct request){.op = OP_CANCEL, .target = t->handle->id, .value = id}, NULL) : NOT_FOUND;
}

// Completions run here and nowhere else: in order, and one at a time however many
// threads call.
int libusb_handle_events_timeout(void *context, struct timeval *timeout)
{
	(void)context;
	struct timespec deadline;
	clock_gettime(CLOCK_MONOTONIC, &deadline);
	long long nanoseconds = deadline.tv_nsec + 1000LL * timeout->tv_usec;
	deadline.tv_sec += timeout->tv_sec + nanoseconds / 1000000000;
	deadline.tv_nsec = nanoseconds % 1000000000;

	pthread_mutex_lock(&lock);
	uint32_t seen = interruptions;
	while ((handling || !finished) && !interrupted && seen == interruptions)
		if (pthread_cond_timedwait(&changed, &lock, &deadline) != 0)
			break;
	interrupted = false;
	while (finished && !handling) {
		struct exchange *x = take(&finished, finished->id);
		x->pending = false;
		x->transfer->status = x->reply.result;
		x->transfer->actual_length = x->reply.length;
		handling = true;
		pthread_mutex_unlock(&lock);
		x->transfer->callback(x->transfer);
		pthread_mutex_lock(&lock);
		handling = false;
	}
	pthread_mutex_unlock(&lock);
	return 0;
}

void libusb_interrupt_event_handler(void *context)
{
	(void)context;
	pthread_mutex_lock(&lock);
	interrupted = true;
	interruptions++;
	pthread_cond_broadcast(&changed);
	pthread_mutex_unlock(&lock);
}
