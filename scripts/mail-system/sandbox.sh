#!/bin/sh
# sandbox.sh SCRATCH PACKAGE DEBS NODE BASE, as process 1 of new namespaces: see system.ts.
# Makes a Debian mail server as it is before spamml: Postfix delivers to Dovecot for alice and bob (password "test").
# Its files are a throwaway layer over BASE, a Debian system, and it has no network but its own loopback.
set -eu
[ $$ = 1 ] || { echo "this must run in namespaces of its own" >&2; exit 2; }
scratch=$1 package=$2 debs=$3 node=$4 base=$5
here=$(dirname "$0")
root=$scratch/root
umask 022
# Nothing may enter before the end, so "ready" is the only output.
exec 3>&1 >&2

mount -t tmpfs tmpfs "$scratch"
mkdir "$root" "$scratch/upper" "$scratch/work"
mount -t overlay -o "lowerdir=$base,upperdir=$scratch/upper,workdir=$scratch/work" overlay "$root"
for folder in dev run home tmp srv var/log var/mail var/spool/postfix var/lib/postfix var/lib/spamml etc/postfix etc/dovecot usr/local; do
  mkdir -p "$root/$folder"
  mount -t tmpfs -o mode=755 tmpfs "$root/$folder"
done
chmod 1777 "$root/tmp"
mount -t proc proc "$root/proc"
for device in null zero random urandom; do
  touch "$root/dev/$device"
  mount --bind "/dev/$device" "$root/dev/$device"
done

# Debian's Postfix cannot be installed beside Exim, so it is unpacked.
for deb in "$debs"/*.deb; do dpkg-deb --fsys-tarfile "$deb" | tar -x --keep-directory-symlink -C "$root"; done

installed=$root/usr/local/lib/node_modules/spamml
mkdir -p "$installed" "$root/usr/local/bin"
(cd "$package" && cp -r bin dist corpora docs package.json "$installed")
chmod -R a+rX "$installed"
ln -s ../lib/node_modules/spamml/bin/spamml.js "$root/usr/local/bin/spamml"
install "$node" "$here/systemctl" "$root/usr/local/bin"
install "$here/send.mjs" "$here/check-senders" "$root/usr/local/bin"

cd "$root"
mkdir .old
pivot_root . .old
umount -l /.old
ip link set lo up
hostname mail.example.test

for user in alice bob; do
  id $user >/dev/null 2>&1 || useradd $user
  install -d -o $user -m 700 /home/$user
  usermod -d /home/$user $user
done
id postfix >/dev/null 2>&1 || useradd --system --user-group postfix
groupadd --system --force postdrop
chown postfix /var/lib/postfix
chgrp postdrop /usr/sbin/postdrop /usr/sbin/postqueue
chmod 2555 /usr/sbin/postdrop /usr/sbin/postqueue
cp /usr/share/postfix/master.cf.dist /etc/postfix/master.cf
cp /usr/share/postfix/dynamicmaps.cf /etc/postfix/
cp /usr/share/postfix/main.cf.debian /etc/postfix/main.cf
xargs -d '\n' postconf -e <<END
myhostname = mail.example.test
mydestination = example.test
recipient_delimiter = +
inet_protocols = ipv4
alias_maps =
maillog_file = /var/log/postfix.log
smtpd_peername_lookup = no
smtpd_sasl_auth_enable = yes
smtpd_sasl_type = dovecot
smtpd_sasl_path = private/auth
in_flow_delay = 0
default_transport = discard:nothing leaves the sandbox
mailbox_transport = lmtp:unix:private/dovecot-lmtp
END

cp -r /usr/share/dovecot/dovecot.conf /usr/share/dovecot/conf.d /etc/dovecot/
echo 'ssl = no' >/etc/dovecot/conf.d/10-ssl.conf
case $(dovecot --version) in
  2.3.*)
    store='mail_location = maildir:~/Maildir'
    echo 'auth_username_format = %Ln
passdb {
  driver = static
  args = password=test
}
userdb {
  driver = passwd
}' ;;
  *)
    store='mail_driver = maildir
mail_path = ~/Maildir
mail_inbox_path = ~/Maildir'
    echo 'auth_username_format = %{user | username | lower}
passdb static {
  password = test
}
userdb passwd {
}' ;;
esac >/etc/dovecot/conf.d/10-auth.conf
cat >/etc/dovecot/conf.d/80-site.conf <<END
protocols = imap lmtp
listen = 127.0.0.1
log_path = /var/log/dovecot.log
$store
namespace inbox {
  # A bin that only its flag gives away.
  mailbox Roskakori {
    special_use = \\Trash
  }
}
service auth {
  unix_listener /var/spool/postfix/private/auth {
    user = postfix
  }
}
service lmtp {
  unix_listener /var/spool/postfix/private/dovecot-lmtp {
    user = postfix
    mode = 0600
  }
}
END

# Postfix first: it makes the folder of Dovecot's socket.
postfix start || { cat /var/log/postfix.log; exit 1; }
dovecot
echo ready >&3
# All of it ends when this input does. Until then, the shell stays to reap orphans.
cat >/dev/null
exit 0
