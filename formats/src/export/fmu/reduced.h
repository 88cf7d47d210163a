/* The equations of a reduced model. With x the module's state over the ambient, x' = load - A x, where A is the diagonal
 * of the rates plus each boundary's matrix times its h over the least.
 *
 * The unit's states count from the ambient at the start, so that they do not jump when the ambient does. */

enum { FIRST_FILM = AMBIENT + 1, FIRST_FLUID = FIRST_FILM + BOUNDARIES };

typedef struct {
    double first_ambient;
    /* The films for which the modes were found. They are zero at first. */
    double films[BOUNDARIES];
    /* Those modes, a row for each, and their rates. */
    double shapes[STATES][STATES], mode_rates[STATES];
    double work[STATES][STATES];
} Memory;

static const char *fault_in(unsigned int reference, double value)
{
    int boundary = (int)reference - FIRST_FILM;
    if (boundary >= 0 && boundary < BOUNDARIES && !(value >= ranges[boundary][0] * (1 - 1e-9) && value <= ranges[boundary][1] * (1 + 1e-9)))
        return "an h lies outside the range for which the reduced model holds";
    return NULL;
}

static void begin(Memory *memory, const double values[]) { memory->first_ambient = values[AMBIENT]; }

/* The size at which a state moves some sensor by ten kelvins. The error of a fast state dies out at once, so a solver
 * need not follow that so closely. */
static double nominal(int state)
{
    double largest = 1e-3;
    for (int sensor = 0; sensor < SENSORS; sensor++)
        largest = fmax(largest, fabs(outputs[sensor][state]));
    return 10 / largest * fmin(fmax(1, 1e-3 * rates[state]), 1e4);
}

static double dot(const double one[], const double other[])
{
    double sum = 0;
    for (int i = 0; i < STATES; i++)
        sum += one[i] * other[i];
    return sum;
}

static void update(Memory *memory, double values[])
{
    double x[STATES], *changes = values + FIRST_RATE;
    for (int i = 0; i < STATES; i++) {
        x[i] = values[FIRST_RISE + i] - (values[AMBIENT] - memory->first_ambient) * one_kelvin[i];
        changes[i] = -rates[i] * x[i];
        for (int source = 0; source < SOURCES; source++)
            changes[i] += inputs[source][i] * values[source];
    }
    for (int boundary = 0; boundary < BOUNDARIES; boundary++) {
        double h = values[FIRST_FILM + boundary], drive[STATES];
        for (int i = 0; i < STATES; i++)
            drive[i] = h * values[FIRST_FLUID + boundary] * one_kelvin[i] - (h - ranges[boundary][0]) * x[i];
        for (int i = 0; i < STATES; i++)
            changes[i] += dot(matrices[boundary * STATES + i], drive);
    }
    for (int sensor = 0; sensor < SENSORS; sensor++)
        values[FIRST_TEMPERATURE + sensor] = values[AMBIENT] + dot(outputs[sensor], x);
}

static void rotate(double *one, double *other, double cosine, double sine)
{
    double kept = *one;
    *one = cosine * kept - sine * *other;
    *other = sine * kept + cosine * *other;
}

/* Finds the modes of A by Jacobi's rotations, which keep the digits of the slow ones beside the fast ones. */
static void find_modes(Memory *memory)
{
    double (*a)[STATES] = memory->work;
    for (int i = 0; i < STATES; i++)
        for (int j = 0; j < STATES; j++) {
            memory->shapes[i][j] = i == j;
            a[i][j] = i == j ? rates[i] : 0;
            for (int boundary = 0; boundary < BOUNDARIES; boundary++)
                a[i][j] += (memory->films[boundary] - ranges[boundary][0]) * matrices[boundary * STATES + i][j];
        }
    for (int sweep = 0, has_turned = 1; has_turned && sweep < 60; sweep++) {
        has_turned = 0;
        for (int p = 0; p < STATES; p++)
            for (int q = p + 1; q < STATES; q++) {
                if (a[p][q] * a[p][q] <= 1e-24 * a[p][p] * a[q][q])
                    continue;
                double slope = (a[q][q] - a[p][p]) / (2 * a[p][q]);
                double tangent = copysign(1, slope) / (fabs(slope) + hypot(slope, 1));
                double cosine = 1 / hypot(tangent, 1), sine = tangent * cosine;
                for (int i = 0; i < STATES; i++)
                    rotate(&a[i][p], &a[i][q], cosine, sine);
                for (int i = 0; i < STATES; i++) {
                    rotate(&a[p][i], &a[q][i], cosine, sine);
                    rotate(&memory->shapes[p][i], &memory->shapes[q][i], cosine, sine);
                }
                a[p][q] = a[q][p] = 0;
                has_turned = 1;
            }
    }
    for (int i = 0; i < STATES; i++)
        memory->mode_rates[i] = a[i][i];
}

static void advance(Memory *memory, double values[], double seconds)
{
    if (memcmp(memory->films, values + FIRST_FILM, sizeof memory->films) != 0) {
        memcpy(memory->films, values + FIRST_FILM, sizeof memory->films);
        find_modes(memory);
    }
    update(memory, values);
    for (int mode = 0; mode < STATES; mode++) {
        double rate = memory->mode_rates[mode];
        double change = -expm1(-rate * seconds) / rate * dot(memory->shapes[mode], values + FIRST_RATE);
        for (int i = 0; i < STATES; i++)
            values[FIRST_RISE + i] += change * memory->shapes[mode][i];
    }
}
