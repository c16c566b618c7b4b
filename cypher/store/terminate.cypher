// Stop the transactions that carry a tag.
SHOW TRANSACTIONS YIELD transactionId AS id, metaData WHERE metaData.graphopt = $tag
TERMINATE TRANSACTIONS id YIELD message
RETURN count(*) AS done
