// Runs the text of a CUDA kernel on the CPU, one thread after another. This file comes before that text.
#define __global__
#define __device__
#define __launch_bounds__(threads)
// The launcher calls each thread once for each round, so that a round ends for a whole block before the next begins.
#define EACH_ROUND(turn, count) for (long long turn = place.round; turn == place.round; ++turn)

extern "C" {
double sqrt(double), exp(double), expm1(double), log(double), log1p(double), log10(double), fabs(double);
double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double), atan2(double, double);
double sinh(double), cosh(double), tanh(double), atanh(double), hypot(double, double), copysign(double, double);
double pow(double, double), floor(double), ceil(double), rint(double), fmod(double, double);
}
#define isnan __builtin_isnan
#define isinf __builtin_isinf
#define isfinite __builtin_isfinite

struct Three { unsigned x, y, z; };
struct Place { Three grid, size, block, thread; long long round; };
extern "C" { Place place; }
#define blockDim place.size
#define blockIdx place.block
#define threadIdx place.thread

template <class T> __attribute__((no_sanitize("thread"))) static T as(const long long& word) {
    T value;
    __builtin_memcpy(&value, &word, sizeof(T));
    return value;
}

// Blocks and threads run last to first, so that none can rely on those before it.
#define DOWN(index, count) for (unsigned i = count; i-- && (index = i, true);)
#define EACH_THREAD(rounds) \
    DOWN(place.block.z, place.grid.z) DOWN(place.block.y, place.grid.y) DOWN(place.block.x, place.grid.x) \
    for (place.round = 0; place.round < rounds; ++place.round) \
    DOWN(place.thread.z, place.size.z) DOWN(place.thread.y, place.size.y) DOWN(place.thread.x, place.size.x)
