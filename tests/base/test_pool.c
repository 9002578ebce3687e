#include "support/testing.h"

#include "base/pool.h"
#include "base/random.h"

#include <string.h>

static char released[8];

static void note_release(void *letter) {
    released[strlen(released)] = *(char *)letter;
}

static int forget_releases(void **state) {
    (void)state;
    memset(released, 0, sizeof released);
    return 0;
}

static bool all_equal(int64_t length, const unsigned char *bytes, int value) {
    return length == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, (size_t)length - 1) == 0);
}

TEST(memory_is_zeroed_and_aligned) {
    SCRATCH(scratch);
    for (int count = 0; count < 200; count += 7) {
        char *bytes = NULL;
        assert_ok(ALLOC(&scratch, bytes, count));
        assert_int_equal((uintptr_t)bytes % 64, 0);
        for (int i = 0; i < count; i++) assert_int_equal(bytes[i], 0);
        memset(bytes, 1, (size_t)count);
    }
}

/* More is asked for than the arena holds, and in sizes on both sides of those that it serves. */
TEST(arrays_stay_apart_and_are_zeroed_again_in_any_order) {
    enum { ARRAYS = 24 };
    pool owners[ARRAYS] = {{NULL}};
    unsigned char *arrays[ARRAYS] = {NULL};
    int64_t lengths[ARRAYS] = {0};
    random_stream stream = {1};
    for (int turn = 0; turn < 6 * ARRAYS; turn++) {
        int k = turn < ARRAYS ? turn : (int)(ARRAYS * random_uniform(&stream));
        assert_true(all_equal(lengths[k], arrays[k], k + 1));
        pool_release(&owners[k]);
        lengths[k] = (int64_t)(random_uniform(&stream) * (turn % 3 ? 2e4 : 5e6));
        assert_ok(ALLOC(&owners[k], arrays[k], lengths[k]));
        assert_int_equal((uintptr_t)arrays[k] % 64, 0);
        assert_true(all_equal(lengths[k], arrays[k], 0));
        memset(arrays[k], k + 1, (size_t)lengths[k]);
    }
    for (int k = 0; k < ARRAYS; k++) pool_release(&owners[k]);
}

TEST(sizes_that_overflow_are_refused) {
    SCRATCH(scratch);
    const int64_t counts[] = {-1, INT64_MIN, INT64_MAX, INT64_MAX / 8, INT64_MAX / 4 + 1};
    for (int i = 0; i < COUNT_OF(counts); i++) {
        double *values = NULL;
        assert_fails(ALLOC(&scratch, values, counts[i]), TFM_ERROR_MEMORY, "out of memory");
    }
    assert_null(scratch.newest);
}

TEST(a_growing_array_keeps_its_content) {
    SCRATCH(scratch);
    int *squares = NULL, moves = 0;
    int64_t capacity = 0;
    for (int i = 0; i < 1000; i++) {
        int64_t before = capacity;
        assert_ok(RESERVE(&scratch, squares, capacity, i + 1));
        moves += capacity != before;
        squares[i] = i * i;
    }
    assert_int_equal(moves, 11);
    assert_fails(RESERVE(&scratch, squares, capacity, INT64_MAX), TFM_ERROR_MEMORY, "out of memory");
    assert_int_equal(capacity, 1024);
    for (int i = 0; i < 1000; i++) assert_int_equal(squares[i], i * i);
}

TEST(objects_go_newest_first_also_after_a_move) {
    pool kept = {NULL}, draft = {NULL};
    assert_ok(pool_adopt(&kept, "a", note_release));
    assert_ok(pool_adopt(&draft, "b", note_release));
    assert_ok(pool_adopt(&draft, "c", note_release));
    pool_move(&kept, &draft);
    pool_release(&draft);
    assert_string_equal(released, "");
    pool_release(&kept);
    pool_release(&kept);
    assert_string_equal(released, "cba");
}

TEST(a_shared_object_goes_with_its_last_reference) {
    pool maker = {NULL}, holder = {NULL};
    shared *object = NULL;
    assert_ok(CREATE(&maker, object));
    assert_ok(pool_adopt(&object->memory, "x", note_release));
    assert_ok(shared_hold(&holder, object));
    assert_ptr_equal(shared_retain(object), object);
    pool_release(&maker);
    shared_release(object);
    assert_string_equal(released, "");
    pool_release(&holder);
    assert_string_equal(released, "x");
    assert_null(shared_retain(NULL));
    shared_release(NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_is_zeroed_and_aligned),
        cmocka_unit_test(arrays_stay_apart_and_are_zeroed_again_in_any_order),
        cmocka_unit_test(sizes_that_overflow_are_refused),
        cmocka_unit_test(a_growing_array_keeps_its_content),
        cmocka_unit_test_setup(objects_go_newest_first_also_after_a_move, forget_releases),
        cmocka_unit_test_setup(a_shared_object_goes_with_its_last_reference, forget_releases),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
