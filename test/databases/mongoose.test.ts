// The example for Mongoose, on a real server.
import { once } from 'node:events';
import { createConnection } from 'mongoose';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createApp } from '../../examples/mongoose';
import { policy } from '../../examples/policy';
import { Authenticator } from '../../lib/login';
import { testAccountServer } from '../support/account-server';
import { md5 } from '../support/cli';
import { MONGOD, startMongodb } from '../support/mongodb';

describe.skipIf(!MONGOD)('Mongoose', () => {
  let [mongodb, connection, server, users] = [];
  beforeAll(async () => {
    mongodb = await startMongodb();
    users = mongodb.client.db().collection('users');
    connection = createConnection(mongodb.url);
    server = createApp(connection).listen(0, '127.0.0.1');
    await Promise.all([once(server, 'listening'), connection.model('User').init()]);
  });
  afterAll(async () => {
    server.close();
    await connection.close();
    await mongodb.stop();
  });

  testAccountServer(() => ({
    url: `http://127.0.0.1:${server.address().port}`,
    hashOf: async (username) => (await users.findOne({ username })).password,
    setHash: (username, password) => users.updateOne({ username }, { $set: { password } }),
  }));

  it('locks a user out if the upgrade is saved through the hook, as the guide warns', async () => {
    await users.insertOne({ username: 'trapped', password: md5('pw') });
    const auth = new Authenticator({
      policy,
      findUser: (username) =>
        connection.model('User').findOne({ username }).select('+password').exec(),
      onUpgrade: (user, newHash) => user.set('password', newHash).save(),
    });
    expect(await auth.login('trapped', 'pw')).not.toBeNull();
    expect(await auth.login('trapped', 'pw')).toBeNull();
  });
});
