//! A rebuild gives no one access that they did not have.

use crate::nothing_lost::with_old_image;

#[test]
fn replacing_keeps_permissions_and_links() {
    let shell = with_old_image();
    shell.expect(
        "chmod 440 a.fks; ln -s a.fks link; fks build new -qo link; stat -c '%a %F' a.fks link",
        0,
        "440 regular file\n777 symbolic link\n",
    );
    shell.expect("fks get a.fks 150000", 0, "150000\n");
    shell.expect("umask 027; fks build old -qo fresh.fks; stat -c %a fresh.fks", 0, "640\n");
}

#[test]
#[ignore = "needs `setfacl`, and a file system with access control lists"]
fn an_access_control_list_is_kept_and_none_is_gained() {
    let shell = with_old_image();
    shell.expect(
        "chmod 600 a.fks; setfacl -m u:7:r a.fks; fks build new -qo a.fks; getfacl -cn a.fks",
        0,
        "user::rw-\nuser:7:r--\ngroup::---\nmask::r--\nother::---\n\n",
    );
    shell.expect(
        "setfacl -b a.fks; chmod 640 a.fks; setfacl -dm u:7:r .; fks build old -qo a.fks; getfacl -cn a.fks",
        0,
        "user::rw-\ngroup::r--\nother::---\n\n",
    );
    shell.expect(
        "fks build old -qo b.fks; touch c; cmp <(getfacl -c b.fks) <(getfacl -c c)",
        0,
        "",
    );
}

#[test]
#[ignore = "needs root, to be another user"]
fn a_builder_outside_the_group_does_not_hand_its_rights_on() {
    let shell = with_old_image();
    let rebuild = |access: &str| {
        format!(
            "chmod 777 . ..; cp -L ../fks .; chown 5:6 a.fks; {access}
            setpriv --reuid 7 --regid 8 --clear-groups ./fks build old -qo a.fks
            stat -c '%u:%g %a' a.fks"
        )
    };
    for (before, after) in [("660", "600"), ("664", "644"), ("604", "600")] {
        shell.expect(&rebuild(&format!("chmod {before} a.fks")), 0, &format!("7:8 {after}\n"));
    }
    shell.expect(
        &(rebuild("chmod 660 a.fks; setfacl -m u:9:r a.fks") + "; getfacl -cn a.fks"),
        0,
        "7:8 660\nuser::rw-\nuser:9:r--\ngroup::---\nmask::rw-\nother::---\n\n",
    );
    shell.expect("chown 5:6 a.fks; fks build new -qo a.fks; stat -c %u:%g a.fks", 0, "5:6\n");
}
