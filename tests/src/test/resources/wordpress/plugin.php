<?php
add_filter('pre_wp_mail', '__return_true');

// Two views of a page have the same stamp only if WordPress made it once.
add_action('wp_head', function () {
    printf('<meta name="stamp" content="%s">', bin2hex(random_bytes(8)));
});

// What a purging plug-in does when a post changes.
add_action('post_updated', function ($id) {
    wp_remote_request(get_permalink($id), ['method' => 'PURGE']);
});
