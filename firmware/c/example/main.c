/* Streams 128x96 side-by-side frames through the matcher.
 *
 * The file "frames" stands in for a camera. For each row of the map, "maps" gets the disparities
 * and then the confidences. */

#include <stdio.h>
#include <stdlib.h>

#include "horopter.h"

enum { WIDTH = 128, HEIGHT = 96 };

static uint8_t workspace[32 * 1024 + HOROPTER_STATE_BYTES];

static horopter_status check(horopter_status status) {
    if (status < 0) {
        fprintf(stderr, "horopter: %s\n", horopter_status_text(status));
        exit(EXIT_FAILURE);
    }
    return status;
}

static void use_row(const horopter_row *row, FILE *maps) {
    fwrite(row->disparity, sizeof *row->disparity, WIDTH, maps);
    fwrite(row->confidence, sizeof *row->confidence, WIDTH, maps);
}

int main(void) {
    const horopter_config config = {
        .width = WIDTH,
        .height = HEIGHT,
        .min_disparity = 0,
        .max_disparity = 31,
        .preset = HOROPTER_BALANCED,
    };
    horopter_matcher *matcher;
    check(horopter_init(&config, workspace, sizeof workspace, &matcher));

    FILE *camera = fopen("frames", "rb"), *maps = fopen("maps", "wb");
    if (!camera || !maps) {
        perror("frames or maps");
        return EXIT_FAILURE;
    }

    uint8_t line[2 * WIDTH];
    horopter_row row;
    for (size_t y = 0; fread(line, sizeof line, 1, camera); y = (y + 1) % HEIGHT) {
        if (check(horopter_push(matcher, y, line, line + WIDTH, WIDTH, &row)) == HOROPTER_ROW) {
            use_row(&row, maps);
        }
        while (y == HEIGHT - 1 && check(horopter_flush(matcher, &row)) == HOROPTER_ROW) {
            use_row(&row, maps);
        }
    }
    return fclose(maps) ? EXIT_FAILURE : EXIT_SUCCESS;
}
