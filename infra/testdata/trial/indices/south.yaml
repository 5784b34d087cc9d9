id: south
method: repeat-sales
simulated: true
base: 2016-01
contributors: [deeds]
select: {county: [south]}
