/* Units, axes, quantities and frames. */
#include "support/sample_files.h"

#include <math.h>

TEST(a_bare_table_is_in_micrometres_unless_told) {
    const char *file = "2,4,1,-3\n";
    assert_ok(read_text(file, ""));
    assert_rows(2, 4, 1, -3);
    assert_contains(latest("notes"), "taken as micrometres (um), though the positions are whole numbers");
    assert_ok(read_text(file, "pixel-size=250nm"));
    assert_rows(0.5, 1, 0.25, -0.75);
    assert_ok(read_text(file, "length-unit=mm"));
    assert_rows(2000, 4000, 1000, -3000);
    assert_ok(read_text(file, "pixel-size=2 time-step=10"));
    assert_rows(4, 8, 20, -60);
    assert_fails(read_text(file, "length-unit=px"), TFM_ERROR_OPTION, "pixel-size");
}

TEST(stated_units_win) {
    assert_ok(read_text("x_um,y_um,ux_nm,uy_nm\n2,4,100,-300\n", "pixel-size=7 time-step=3 length-unit=m"));
    assert_rows(2, 4, 0.1, -0.3);
    assert_contains(latest("notes"), "option 'pixel-size' does not apply");
    assert_contains(latest("notes"), "option 'time-step' does not apply");
    assert_ok(read_text("x_mm,y,u,v\n1,2,3,4\n", ""));
    assert_rows(1000, 2000, 3000, 4000);
    assert_ok(read_text("x_um,y_um,u_px,v_px\n1,2,3,4\n", "pixel-size=2"));
    assert_rows(1, 2, 6, 8);
    assert_ok(read_text("x,y,u_px,v_px\n1,2,3,4\n", "pixel-size=2"));
    assert_rows(2, 4, 6, 8);
    assert_ok(read_text("x,y,u_um_per_min,v (nm/sec)\n1,2,3,4\n", "time-step=2min"));
    assert_rows(1, 2, 6, 0.48);
}

TEST(all_that_is_lacking_is_named_at_once) {
    assert_fails(read_text("x [px],y [px],u [px/s],v [px/s]\n1,2,3,4\n", ""), TFM_ERROR_OPTION,
                 "give option 'pixel-size', in um; it holds velocities: give option 'time-step', in s");
    assert_fails(read_text("x,y,velocity_x,velocity_y\n1,2,3,4\n", ""), TFM_ERROR_OPTION, "time-step");
    assert_fails(read_text("x_px,y_mm,u,v\n1,2,3,4\n", "uncalibrated=keep"), TFM_ERROR_OPTION, "pixel-size");
}

TEST(flips_act_on_what_they_name) {
    const char *file = "x,y,z,u,v,w\n1,2,3,4,5,6\n1,8,3,4,5,6\n";
    assert_ok(read_text(file, "flip-y=yes"));
    assert_rows(1, 8, 3, 4, -5, 6, 1, 2, 3, 4, -5, 6);
    assert_ok(read_text(file, "flip-y=yes flip-about=0 flip-v=yes"));
    assert_rows(1, -2, 3, 4, 5, 6, 1, -8, 3, 4, 5, 6);
    assert_ok(read_text(file, "flip-z=yes surface-z=1"));
    assert_rows(1, 2, -2, 4, 5, -6, 1, 8, -2, 4, 5, -6);
    assert_ok(read_text(file, "reverse=yes"));
    assert_rows(1, 2, 3, -4, -5, -6, 1, 8, 3, -4, -5, -6);
    assert_ok(read_text("0,2,1,1\n0,8,1,1\n", "flip-y=yes pixel-size=0.5"));
    assert_rows(0, 4, 0.5, -0.5, 0, 1, 0.5, -0.5);
}

TEST(tractions_are_in_pascals) {
    assert_ok(read_text("1,2,3,4\n", "quantity=traction pixel-size=2 reverse=yes"));
    assert_rows(2, 4, 3, 4);
    assert_contains(latest("notes"), "taken as Pa");
    assert_ok(read_text("x,y,u [kPa],v [N/m^2]\n1,2,3,4\n", ""));
    assert_rows(1, 2, 3000, 4);
    assert_string_equal(latest("quantity"), "traction");
    assert_ok(read_text("x,y,ux,uy,tx,ty\n1,2,3,4,5,6\n", "quantity=traction"));
    assert_rows(1, 2, 5, 6);
    assert_fails(read_text("x,y,tx,ty\n1,2,3,4\n", "quantity=displacement"), TFM_ERROR_DATA, "it holds a traction");
    assert_fails(read_text("x,y,ux,uy\n1,2,3,4\n", "quantity=traction"), TFM_ERROR_DATA, "it holds a displacement");
}

TEST(points_and_masks_are_read) {
    assert_ok(read_text("1 2 -3\n", ""));
    assert_rows(1, 2, -3);
    assert_string_equal(latest("quantity"), "points");
    assert_ok(read_text("x,y,u,v,flag,frame\n1,2,nan,4,1,5\n3,4,5,6,0,2\n", "quantity=points"));
    assert_rows(1, 2, 3, 4);
    assert_fails(read_text("x,y\n1,2\n3,\n", ""), TFM_ERROR_DATA, "point 2 lacks a coordinate");
    assert_fails(read_text("x,y\n1,2\n", "quantity=displacement"), TFM_ERROR_DATA, "only points");
    assert_ok(read_text("1 2 3\n", "quantity=mask pixel-size=2"));
    assert_rows(2, 4, 3);
    assert_ok(read_text("x,y,mask\n1,2,3\n", ""));
    assert_string_equal(latest("quantity"), "mask");
}

TEST(frames_are_sorted_and_fail_alone) {
    const double rows[] = {10, 0, 0, 1, 2, 2, 0, 0, 3, 4, 7, 0, 0, INFINITY, 0, 10, 1, 0, 5, 6};
    tfm_movie *movie = NULL;
    tfm_field *field = NULL;
    int64_t count = 0, number = 0;
    double values[4];
    assert_ok(tfm_movie_create(NULL, "mine", "frame,x,y,u [nm],v [nm]", 4, rows, 20, &movie));
    assert_ok(tfm_movie_length(movie, &count));
    assert_int_equal(count, 3);
    assert_fails(tfm_movie_frame(movie, 1, &number, &field), TFM_ERROR_DATA, "infinite");
    assert_true(number == 7 && !field);
    assert_fails(tfm_movie_frame(movie, 3, NULL, &field), TFM_ERROR_ARGUMENT, "from 0 to 2");
    assert_ok(tfm_movie_frame(movie, 2, &number, &field));
    tfm_movie_destroy(movie);
    assert_ok(tfm_field_values(field, values, 4));
    assert_true(number == 10 && values[0] == 0.001 && values[3] == 0.006);
    assert_string_equal(tfm_field_info(field, "format"), "mine");
    tfm_field_destroy(field);
    assert_fails(tfm_movie_create(NULL, NULL, "x,y,u,v", 4, rows, 20, &movie), TFM_ERROR_ARGUMENT, "must have 16");
    assert_fails(tfm_movie_create(NULL, NULL, "a,b,u,v", 5, rows, 20, &movie), TFM_ERROR_DATA, "named x and y");
    assert_fails(tfm_movie_create(NULL, NULL, "x,y", 0, rows, 0, &movie), TFM_ERROR_ARGUMENT, "at least 1 row");
}

TEST(one_frame_of_a_file_can_be_chosen) {
    const char *file = "Frame,x,y,u,v\n0,0,0,1,2\n4,0,0,3,4\n";
    tfm_movie *movie = NULL;
    int64_t count = 0;
    assert_fails(read_text(file, ""), TFM_ERROR_OPTION, "2 frames, from 0 to 4; choose one with option 'frame'");
    assert_ok(read_text(file, "frame=4"));
    assert_rows(0, 0, 3, 4);
    assert_ok(tfm_movie_read(NULL, save_text("movie.csv", file), &movie));
    assert_ok(tfm_movie_length(movie, &count));
    assert_int_equal(count, 2);
    tfm_movie_destroy(movie);
    assert_fails(read_text("frame,x,y,u,v\n0.5,0,0,1,2\n", ""), TFM_ERROR_DATA, "row 1 is in frame 0.5");
    assert_ok(read_text("x,y,u,v\n0,0,1,2\n0,0,3,4\n", ""));
    assert_contains(latest("notes"), "points repeat");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bare_table_is_in_micrometres_unless_told),
        cmocka_unit_test(stated_units_win),
        cmocka_unit_test(all_that_is_lacking_is_named_at_once),
        cmocka_unit_test(flips_act_on_what_they_name),
        cmocka_unit_test(tractions_are_in_pascals),
        cmocka_unit_test(points_and_masks_are_read),
        cmocka_unit_test(frames_are_sorted_and_fail_alone),
        cmocka_unit_test(one_frame_of_a_file_can_be_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
