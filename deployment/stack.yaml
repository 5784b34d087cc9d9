# One deployment on AWS; see docs/aws.md. Definitions go in indices/*.yaml beside this file.

name: lintel

# How long the archive is locked. In compliance mode nobody can delete it sooner, not even the
# account's owner. For a trial, use 1 day in governance mode.
retention_days: 1827
retention_mode: compliance

# Enough for an index whose contributors have sent 10 million sales; for 40 million, 10240.
# See docs/performance.md.
compute_memory_mb: 3008

# How many functions may run at once. Lambda allows a new account 10.
concurrency: 10

alarm_emails: []

# Each contributor listed here gets a role that may upload to its folder and read its receipts.
# Past 184 of them, add new ones at the end, and write `retired: true` in place of removing one.
#
#   contributors:
#     pns:
#       principals: [arn:aws:iam::111122223333:role/uploader]
contributors: {}

# Each vendor listed here, in the same form, may subscribe to the release topic, and gets a role that may
# read the table of levels.
vendors: {}

# The feed's own domain. The certificate must be in us-east-1.
#
#   feed_domain: indices.example.org
#   feed_certificate: arn:aws:acm:us-east-1:111122223333:certificate/0a1b2c3d-0000-4000-8000-000000000000

# Only after the ledger has been restored to a new table.
#
#   ledger_table: lintel-ledger-restored

# Only for definitions with x13_spec: a static Linux x86-64 build of the Census Bureau's program.
#
#   x13_program: x13as_html
