<?php
// Makes the tables, an editor, and two posts: one for everybody and one for editors.
define('WP_INSTALLING', true);
$_SERVER['HTTP_HOST'] = '127.0.0.1';
require __DIR__ . '/wp-load.php';
require ABSPATH . 'wp-admin/includes/upgrade.php';

add_filter('pre_http_request', fn () => new WP_Error('offline'));
wp_install('Example', 'admin', 'admin@example.org', false, '', wp_generate_password());
update_option('show_avatars', 0);
$wp_rewrite->set_permalink_structure('/%postname%/');
delete_option('rewrite_rules');

$editor = wp_insert_user([
    'user_login' => 'editor',
    'user_pass' => getenv('PASSWORD'),
    'display_name' => 'Night Desk',
    'role' => 'editor',
]);
wp_insert_post([
    'post_title' => 'Plans',
    'post_name' => 'plans',
    'post_content' => 'Under embargo',
    'post_status' => 'private',
    'post_author' => $editor,
]);
