/* Rectifies with generated tables that move the right view up by two rows. */

#include <assert.h>
#include <string.h>

#include "horopter.h"
#include "rig.h"

static uint8_t workspace[RIG_RECTIFIER_BYTES + HOROPTER_STATE_BYTES], line[RIG_WIDTH];
static horopter_rectifier *rectifier;

static horopter_status init(const int16_t *left, size_t left_bytes, size_t bytes) {
    return horopter_rectifier_init(left, left_bytes, rig_right, sizeof rig_right, workspace, bytes,
                                   &rectifier);
}

static horopter_status push(size_t y, size_t length) {
    memset(line, (int)(10 * y), sizeof line);
    return horopter_rectifier_push(rectifier, y, line, line, length);
}

int main(void) {
    assert(init(NULL, sizeof rig_left, sizeof workspace) == HOROPTER_ERROR_NULL);
    assert(init(rig_left, sizeof rig_left - 2, sizeof workspace) == HOROPTER_ERROR_TABLE);
    assert(init(rig_left, sizeof rig_left, sizeof workspace - 1) == HOROPTER_ERROR_WORKSPACE);
    assert(push(0, RIG_WIDTH) == HOROPTER_ERROR_NULL);
    assert(init(rig_left, sizeof rig_left, sizeof workspace) == HOROPTER_OK);

    /* A frame whose rows are never pulled comes to a stop, and row 0 then starts afresh. */
    size_t y = 0, rows = 0;
    while (push(y, RIG_WIDTH) == HOROPTER_OK) {
        y++;
    }
    assert(y < RIG_HEIGHT && push(y, RIG_WIDTH) == HOROPTER_ERROR_ROW_ORDER);

    for (y = 0; y < RIG_HEIGHT; y++) {
        horopter_rectified_row row;
        assert(push(y, RIG_WIDTH - 1) == HOROPTER_ERROR_LENGTH);
        assert(push(y, RIG_WIDTH) == HOROPTER_OK);
        while (horopter_rectifier_pull(rectifier, &row) == HOROPTER_ROW) {
            size_t source = rows + 2 < RIG_HEIGHT ? rows + 2 : RIG_HEIGHT - 1;
            assert(row.y == rows && row.left[0] == 10 * rows);
            assert(row.right[RIG_WIDTH - 1] == 10 * source);
            rows++;
        }
    }
    assert(rows == RIG_HEIGHT);
    return 0;
}
