-- One row per month and pair of classes, with the banks that moved so. They give the paper's P(A).
select
    month,
    previous_class as from_class,
    segment_class as to_class,
    count(*) as n
from bank_classes
where previous_class is not null and segment_class is not null
group by month, previous_class, segment_class
