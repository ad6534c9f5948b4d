/* Horopter: depth from two cameras, row by row, in memory that the caller owns.
 * Generated from firmware/c/src/lib.rs by cbindgen; do not edit. */

#ifndef HOROPTER_H
#define HOROPTER_H

#include <stddef.h>
#include <stdint.h>

// The cheapest preset.
#define HOROPTER_FAST 0

// The usual preset.
#define HOROPTER_BALANCED 1

// The most accurate preset, which needs much more memory.
#define HOROPTER_ACCURATE 2

// The disparity of a pixel that is occluded, ambiguous or blank.
#define HOROPTER_NO_MATCH -32768

// The units of disparity in one pixel.
#define HOROPTER_DISPARITY_SCALE 32

// What a workspace needs beyond the figure that `horopter plan` gives.
#define HOROPTER_STATE_BYTES 1024

// A matcher. It lives in its workspace, and needs no freeing.
typedef struct horopter_matcher horopter_matcher;

// A rectifier. It lives in its workspace, and needs no freeing.
typedef struct horopter_rectifier horopter_rectifier;

// What a call returns. Errors are negative, and leave the matcher as it was.
typedef int32_t horopter_status;

// What to match.
typedef struct horopter_config {
  // Pixels in a row of one view.
  size_t width;
  // Rows in a frame.
  size_t height;
  // The least disparity to search, in pixels; it may be negative.
  int32_t min_disparity;
  // The greatest disparity to search, in pixels.
  int32_t max_disparity;
  // HOROPTER_FAST, HOROPTER_BALANCED or HOROPTER_ACCURATE.
  uint32_t preset;
} horopter_config;

// A row of the map. It lies in the workspace, and lasts until the next call on its matcher.
typedef struct horopter_row {
  // Which row, from the top.
  size_t y;
  // For each pixel of the left view, (x_left - x_right) * 32, or HOROPTER_NO_MATCH.
  const int16_t *disparity;
  // For each pixel, 0 where there is no match, and otherwise up to 255: higher is surer.
  const uint8_t *confidence;
} horopter_row;

// A rectified row of both views. It lies in the workspace, and lasts until the next call on its
// rectifier.
typedef struct horopter_rectified_row {
  // Which row, from the top.
  size_t y;
  // The left view's RIG_WIDTH pixels.
  const uint8_t *left;
  // The right view's RIG_WIDTH pixels.
  const uint8_t *right;
} horopter_rectified_row;

// Done, and there is no row to take.
#define HOROPTER_OK 0

// Done, and a row of the map is ready.
#define HOROPTER_ROW 1

// A pointer is null.
#define HOROPTER_ERROR_NULL -1

// A side is 0 or above 32768.
#define HOROPTER_ERROR_SIZE -2

// The range is reversed, or goes beyond 1023 pixels either way.
#define HOROPTER_ERROR_RANGE -3

// There is no such preset.
#define HOROPTER_ERROR_PRESET -4

// The workspace is too small.
#define HOROPTER_ERROR_WORKSPACE -5

// A row is shorter than the width.
#define HOROPTER_ERROR_LENGTH -6

// A row was skipped or repeated, or the frame was flushed before its last row.
#define HOROPTER_ERROR_ROW_ORDER -7

// An error that has no code of its own.
#define HOROPTER_ERROR_OTHER -8

// The rectification tables are corrupt, of another version, or not a pair.
#define HOROPTER_ERROR_TABLE -9

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Sets `*bytes` to the size of workspace, at any alignment, that `config` needs.
horopter_status horopter_workspace_bytes(const struct horopter_config *config, size_t *bytes);

// Sets `*rows` to how many rows later than it went in a row comes out.
horopter_status horopter_latency_rows(const struct horopter_config *config, size_t *rows);

// Makes a matcher in `workspace`, and sets `*matcher` to it, or to null on an error.
//
// # Safety
//
// The `bytes` at `workspace` must be writable, and left alone for as long as the matcher is used.
horopter_status horopter_init(const struct horopter_config *config,
                              void *workspace,
                              size_t bytes,
                              struct horopter_matcher **matcher);

// Takes row `y` of both views. If that finishes a row of the map, fills `*row` and returns
// HOROPTER_ROW.
//
// # Safety
//
// `left` and `right` must each have `length` readable bytes, of which the width are used.
horopter_status horopter_push(struct horopter_matcher *matcher,
                              size_t y,
                              const uint8_t *left,
                              const uint8_t *right,
                              size_t length,
                              struct horopter_row *row);

// After a frame's last row, fills `*row` with one of the remaining rows and returns HOROPTER_ROW.
// HOROPTER_OK ends the frame, and the next may then start.
horopter_status horopter_flush(struct horopter_matcher *matcher, struct horopter_row *row);

// Abandons the frame in progress.
horopter_status horopter_reset(struct horopter_matcher *matcher);

// A few words for a status, in a string that lasts for ever.
const char *horopter_status_text(horopter_status status);

// Makes a rectifier in `workspace`, and sets `*rectifier` to it, or to null on an error. Pass
// `rig_left` and `rig_right`, each with its `sizeof`, and RIG_RECTIFIER_BYTES +
// HOROPTER_STATE_BYTES of workspace.
//
// # Safety
//
// The tables must be readable and the workspace writable, and all left alone for as long as the
// rectifier is used.
horopter_status horopter_rectifier_init(const int16_t *left,
                                        size_t left_bytes,
                                        const int16_t *right,
                                        size_t right_bytes,
                                        void *workspace,
                                        size_t bytes,
                                        struct horopter_rectifier **rectifier);

// Takes row `y` of both cameras. Row 0 starts a frame at any time. Pull until HOROPTER_OK before
// pushing the next.
//
// # Safety
//
// `left` and `right` must each have `length` readable bytes, of which a camera's width are used.
horopter_status horopter_rectifier_push(struct horopter_rectifier *rectifier,
                                        size_t y,
                                        const uint8_t *left,
                                        const uint8_t *right,
                                        size_t length);

// If a rectified row is ready, fills `*row` and returns HOROPTER_ROW.
horopter_status horopter_rectifier_pull(struct horopter_rectifier *rectifier,
                                        struct horopter_rectified_row *row);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* HOROPTER_H */
