-- The functions that every step may use.

-- A type or kind as it is compared: "Term loan", "term_loan" and "TermLoan" are one. So does core.wording.folded.
create macro folded(name) as replace(replace(replace(lower(name), ' ', ''), '_', ''), '-', '');

-- Time in months of 30 days. The 28th to the 31st count as one day, so that month ends are whole months apart.
create macro months_between(a, b) as date_diff('month', a, b) + (least(day(b), 28) - least(day(a), 28)) / 30;

create macro arrears_band(days) as case  -- noqa: PRS
    when days = 0 then 'current'
    when days <= 30 then '1-30'
    when days <= 60 then '31-60'
    when days <= 90 then '61-90'
    else 'over 90'
end;

-- Sums of decimals are exact, and the same in any order. Most changes are nothing, and need no costly cast.
create macro exact(amount) as amount::decimal(38, 10);
create macro change(before, after) as if(before = after, 0, exact(after) - exact(before));

-- Stops the run with a message about the user's input. It serves in a step that is held in a table.
create macro refuse(message) as error('refused: ' || message);

-- An id without its case, its punctuation and the leading zeros of its numbers.
create macro bare_id(id) as regexp_replace(regexp_replace(lower(id), '[^\pL\d]', '', 'g'), '(^|\D)0+(\d)', '\1\2', 'g');

-- A facility type as the name of a portfolio or grid, where `all` is the name of the total.
create macro portfolio_name(name) as if(name = 'all', 'all (facility type)', coalesce(name, 'unspecified'));
