/* A thermal model from zth as an FMI 2.0 unit, for model exchange and co-simulation.
 *
 * This file has the standard's functions, `terms.h` the model's numbers, and `dynamics.h` its equations.
 * They are C99 and need only the C library. The few types of the standard that they use are declared here. */

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Many of the standard's functions have nothing to do for a linear model. */
#if defined __GNUC__
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

/* It has GUID, the numbers of SOURCES, INPUTS, SENSORS and STATES, and `start_inputs`. */
#include "terms.h"

/* The value references. The powers come first. */
enum {
    AMBIENT = SOURCES,
    FIRST_TEMPERATURE = INPUTS,
    FIRST_RISE = FIRST_TEMPERATURE + SENSORS,
    FIRST_RATE = FIRST_RISE + STATES,
    VARIABLES = FIRST_RATE + STATES
};

/* It has the type Memory and the functions `fault_in`, `begin`, `update`, `advance` and `nominal`. */
#include "dynamics.h"

typedef enum { OK, WARNING, DISCARD, ERROR } Status;
typedef unsigned int Reference;
typedef void (*Logger)(void *environment, const char *instance, Status, const char *category, const char *format, ...);

typedef struct {
    Logger logger;
    void *(*allocate)(size_t, size_t);
    void (*release)(void *);
    void (*step_finished)(void *, Status);
    void *environment;
} Callbacks;

typedef struct {
    int needs_another_update, terminates, nominals_changed, states_changed, has_next_event;
    double next_event;
} EventInfo;

typedef struct {
    double values[VARIABLES];
    /* Whether the temperatures and the rates belong to the present inputs and rises. */
    int is_current;
    /* Whether the initialisation is over. */
    int has_begun;
    Memory memory;
} State;

typedef struct {
    State state;
    Callbacks callbacks;
    char name[];
} Unit;

#if defined _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

/* To link several units statically, define FMI2_FUNCTION_PREFIX for each. */
#ifdef FMI2_FUNCTION_PREFIX
#define PASTE(prefix, name) prefix##name
#define PREFIXED(prefix, name) PASTE(prefix, name)
#define FMI(name) PREFIXED(FMI2_FUNCTION_PREFIX, fmi2##name)
#else
#define FMI(name) fmi2##name
#endif

static Status refuse(const Callbacks *callbacks, const char *name, const char *reason)
{
    if (callbacks->logger)
        callbacks->logger(callbacks->environment, name, ERROR, "logStatusError", "%s", reason);
    return ERROR;
}

static Status fail(const Unit *unit, const char *reason)
{
    return refuse(&unit->callbacks, unit->name, reason);
}

static Status only_none(const Unit *unit, size_t count)
{
    return count == 0 ? OK : fail(unit, "this unit has only real variables");
}

static Status not_offered(const Unit *unit)
{
    return fail(unit, "this unit does not offer that function; see its modelDescription.xml");
}

static const double *current_values(Unit *unit)
{
    double *values = unit->state.values;
    if (unit->state.is_current)
        return values;
    if (!unit->state.has_begun)
        begin(&unit->state.memory, values);
    update(&unit->state.memory, values);
    unit->state.is_current = 1;
    return values;
}

/* Both kinds of use */

EXPORT const char *FMI(GetTypesPlatform)(void) { return "default"; }
EXPORT const char *FMI(GetVersion)(void) { return "2.0"; }

EXPORT Status FMI(Reset)(Unit *unit)
{
    memset(&unit->state, 0, sizeof unit->state);
    memcpy(unit->state.values, start_inputs, sizeof start_inputs);
    return OK;
}

EXPORT Unit *FMI(Instantiate)(const char *name, int kind, const char *guid, const char *resources,
                              const Callbacks *callbacks, int is_visible, int logs)
{
    if (!name || !callbacks)
        return NULL;
    if (!guid || strcmp(guid, GUID) != 0) {
        refuse(callbacks, name, "the modelDescription.xml is that of another network");
        return NULL;
    }
    Unit *unit = malloc(sizeof *unit + strlen(name) + 1);
    if (unit) {
        strcpy(unit->name, name);
        unit->callbacks = *callbacks;
        FMI(Reset)(unit);
    }
    return unit;
}

EXPORT void FMI(FreeInstance)(Unit *unit) { free(unit); }

EXPORT Status FMI(GetReal)(Unit *unit, const Reference references[], size_t count, double values[])
{
    for (size_t i = 0; i < count; i++) {
        if (references[i] >= VARIABLES)
            return fail(unit, "no variable has that value reference");
        values[i] = current_values(unit)[references[i]];
    }
    return OK;
}

EXPORT Status FMI(SetReal)(Unit *unit, const Reference references[], size_t count, const double values[])
{
    unit->state.is_current = 0;
    for (size_t i = 0; i < count; i++) {
        int is_rise = references[i] >= FIRST_RISE && references[i] < FIRST_RATE;
        if (references[i] >= INPUTS && !is_rise)
            return fail(unit, "only the inputs and the rises can be set");
        if (fault_in(references[i], values[i]))
            return fail(unit, fault_in(references[i], values[i]));
        unit->state.values[references[i]] = values[i];
    }
    return OK;
}

EXPORT Status FMI(GetFMUstate)(Unit *unit, State **saved)
{
    if (!*saved)
        *saved = malloc(sizeof **saved);
    if (!*saved)
        return fail(unit, "there is no memory left");
    **saved = unit->state;
    return OK;
}

EXPORT Status FMI(SetFMUstate)(Unit *unit, const State *saved)
{
    unit->state = *saved;
    return OK;
}

EXPORT Status FMI(FreeFMUstate)(Unit *unit, State **saved)
{
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return OK;
}

EXPORT Status FMI(ExitInitializationMode)(Unit *unit)
{
    begin(&unit->state.memory, unit->state.values);
    unit->state.has_begun = 1;
    return OK;
}

EXPORT Status FMI(SetDebugLogging)(Unit *unit, int logs, size_t count, const char *const categories[]) { return OK; }
EXPORT Status FMI(SetupExperiment)(Unit *unit, int has_tolerance, double tolerance, double start, int has_stop, double stop) { return OK; }
EXPORT Status FMI(EnterInitializationMode)(Unit *unit) { return OK; }
EXPORT Status FMI(Terminate)(Unit *unit) { return OK; }

EXPORT Status FMI(GetInteger)(Unit *unit, const Reference references[], size_t count, int values[]) { return only_none(unit, count); }
EXPORT Status FMI(GetBoolean)(Unit *unit, const Reference references[], size_t count, int values[]) { return only_none(unit, count); }
EXPORT Status FMI(GetString)(Unit *unit, const Reference references[], size_t count, const char *values[]) { return only_none(unit, count); }
EXPORT Status FMI(SetInteger)(Unit *unit, const Reference references[], size_t count, const int values[]) { return only_none(unit, count); }
EXPORT Status FMI(SetBoolean)(Unit *unit, const Reference references[], size_t count, const int values[]) { return only_none(unit, count); }
EXPORT Status FMI(SetString)(Unit *unit, const Reference references[], size_t count, const char *const values[]) { return only_none(unit, count); }

EXPORT Status FMI(SerializedFMUstateSize)(Unit *unit, State *saved, size_t *size) { return not_offered(unit); }
EXPORT Status FMI(SerializeFMUstate)(Unit *unit, State *saved, char bytes[], size_t size) { return not_offered(unit); }
EXPORT Status FMI(DeSerializeFMUstate)(Unit *unit, const char bytes[], size_t size, State **saved) { return not_offered(unit); }
EXPORT Status FMI(GetDirectionalDerivative)(Unit *unit, const Reference unknowns[], size_t unknown_count, const Reference knowns[],
                                            size_t known_count, const double seeds[], double derivatives[]) { return not_offered(unit); }

/* Model exchange */

EXPORT Status FMI(SetContinuousStates)(Unit *unit, const double rises[], size_t count)
{
    if (count != STATES)
        return fail(unit, "that is not the number of states");
    memcpy(unit->state.values + FIRST_RISE, rises, count * sizeof *rises);
    unit->state.is_current = 0;
    return OK;
}

static Status copy_for_each_state(Unit *unit, int first, double values[], size_t count)
{
    if (count != STATES)
        return fail(unit, "that is not the number of states");
    memcpy(values, current_values(unit) + first, count * sizeof *values);
    return OK;
}

EXPORT Status FMI(GetContinuousStates)(Unit *unit, double rises[], size_t count) { return copy_for_each_state(unit, FIRST_RISE, rises, count); }
EXPORT Status FMI(GetDerivatives)(Unit *unit, double rates[], size_t count) { return copy_for_each_state(unit, FIRST_RATE, rates, count); }

EXPORT Status FMI(GetNominalsOfContinuousStates)(Unit *unit, double nominals[], size_t count)
{
    for (size_t i = 0; i < count && i < STATES; i++)
        nominals[i] = nominal((int)i);
    return OK;
}

EXPORT Status FMI(NewDiscreteStates)(Unit *unit, EventInfo *events)
{
    memset(events, 0, sizeof *events);
    return OK;
}

EXPORT Status FMI(CompletedIntegratorStep)(Unit *unit, int is_final, int *has_event, int *terminates)
{
    *has_event = *terminates = 0;
    return OK;
}

EXPORT Status FMI(EnterEventMode)(Unit *unit) { return OK; }
EXPORT Status FMI(EnterContinuousTimeMode)(Unit *unit) { return OK; }
EXPORT Status FMI(SetTime)(Unit *unit, double time) { return OK; }
EXPORT Status FMI(GetEventIndicators)(Unit *unit, double indicators[], size_t count) { return OK; }

/* Co-simulation */

/* The inputs hold over the step, so it is exact at any length. */
EXPORT Status FMI(DoStep)(Unit *unit, double time, double step, int is_final)
{
    double *values = unit->state.values;
    if (!(step >= 0))
        return fail(unit, "a step cannot be negative");
    advance(&unit->state.memory, values, step);
    unit->state.is_current = 0;
    return OK;
}

EXPORT Status FMI(SetRealInputDerivatives)(Unit *unit, const Reference references[], size_t count, const int orders[], const double values[]) { return not_offered(unit); }
EXPORT Status FMI(GetRealOutputDerivatives)(Unit *unit, const Reference references[], size_t count, const int orders[], double values[]) { return not_offered(unit); }
EXPORT Status FMI(CancelStep)(Unit *unit) { return not_offered(unit); }

/* A step never waits and never stops short, so there is no status to ask for. */
EXPORT Status FMI(GetStatus)(Unit *unit, int kind, Status *value) { return DISCARD; }
EXPORT Status FMI(GetRealStatus)(Unit *unit, int kind, double *value) { return DISCARD; }
EXPORT Status FMI(GetIntegerStatus)(Unit *unit, int kind, int *value) { return DISCARD; }
EXPORT Status FMI(GetBooleanStatus)(Unit *unit, int kind, int *value) { return DISCARD; }
EXPORT Status FMI(GetStringStatus)(Unit *unit, int kind, const char **value) { return DISCARD; }
