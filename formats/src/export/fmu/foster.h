/* The equations of a network. Each Foster term is a state: its rise tends to r times its source's power, with the time
 * constant tau. */

/* A network needs none. */
typedef int Memory;

static const char *fault_in(unsigned int reference, double value) { return NULL; }
static void begin(Memory *memory, const double values[]) {}
static double nominal(int state) { return 1; }

static void update(Memory *memory, double values[])
{
    for (int sensor = 0; sensor < SENSORS; sensor++)
        values[FIRST_TEMPERATURE + sensor] = values[AMBIENT];
    for (int i = 0; i < STATES; i++) {
        double rise = values[FIRST_RISE + i];
        values[FIRST_TEMPERATURE + terms[i].sensor] += rise;
        values[FIRST_RATE + i] = (terms[i].r * values[terms[i].source] - rise) / terms[i].tau;
    }
}

static void advance(Memory *memory, double values[], double seconds)
{
    for (int i = 0; i < STATES; i++)
        values[FIRST_RISE + i] -= expm1(-seconds / terms[i].tau) * (terms[i].r * values[terms[i].source] - values[FIRST_RISE + i]);
}
