// Sees every read and write of a kernel that g++ has built with -fsanitize=thread, in place of that option's library.
// It counts those outside the kernel's arrays, and those where two threads meet and one of them writes.
#include <cstring>
#include <vector>

struct Three { unsigned x, y, z; };
struct Place { Three grid, size, block, thread; long long round; };
struct Visit { long long block = -1, thread, round; bool other_blocks, other_threads; };
struct Cell { Visit read, write; };
struct Array { char* start; long long bytes, item; std::vector<Cell> cells; };

static std::vector<Array> arrays;
static const Place* place;
static char* stack;

static long long number(Three index, Three count) { return (1LL * index.z * count.y + index.y) * count.x + index.x; }

static bool meets(const Visit& earlier, const Visit& now) {
    if (earlier.block < 0) return false;
    if (earlier.block != now.block || earlier.other_blocks) return true;
    return earlier.round == now.round && (earlier.thread != now.thread || earlier.other_threads);
}

extern "C" {
long long outside, races, touches;

void begin(const Place* own, int count, const long long* rows) {
    place = own, stack = (char*)__builtin_frame_address(0), outside = races = touches = 0;
    arrays.clear();
    for (const long long* row = rows; row < rows + 3 * count; row += 3)
        arrays.push_back({(char*)row[0], row[1], row[2], std::vector<Cell>(row[1] / row[2])});
}

static void touch(char* at, bool writes) {
    for (Array& array : arrays) {
        if (at < array.start || at >= array.start + array.bytes) continue;
        Cell& cell = array.cells[(at - array.start) / array.item];
        Visit now{number(place->block, place->grid), number(place->thread, place->size), place->round};
        ++touches, races += meets(cell.write, now) || (writes && meets(cell.read, now));
        Visit& last = writes ? cell.write : cell.read;
        now.other_blocks = last.block >= 0 && (last.other_blocks || last.block != now.block);
        now.other_threads = meets(last, now);
        last = now;
        return;
    }
    bool is_own = (at >= (char*)place && at < (char*)(place + 1)) || (at > stack - 65536 && at < stack + 65536);
    outside += !is_own;
}

#define HOOKS(bytes) \
    void __tsan_read##bytes(char* at) { touch(at, false); } \
    void __tsan_write##bytes(char* at) { touch(at, true); }
HOOKS(1) HOOKS(4) HOOKS(8)
void __tsan_init() {}
void __tsan_func_entry(void*) {}
void __tsan_func_exit() {}
}
