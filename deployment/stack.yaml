# One deployment on AWS; see docs/aws.md. Definitions go in indices/*.yaml beside this file.

name: lintel

# How long the archive is locked. In compliance mode nobody can delete it sooner, not even the
# account's owner. For a trial, use 1 day in governance mode.
retention_days: 1827
retention_mode: compliance

# Enough for an index whose contributors have sent 10 million sales; for 40 million, 10240.
# See docs/performance.md.
compute_memory_mb: 3008

alarm_emails: []

# Each contributor listed here gets a role that may upload to its folder and read its receipts.
#
#   contributors:
#     pns:
#       principals: [arn:aws:iam::111122223333:role/uploader]
contributors: {}

# Only for definitions with x13_spec: a static Linux x86-64 build of the Census Bureau's program.
#
#   x13_program: x13as_html
